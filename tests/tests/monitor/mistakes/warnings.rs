#![deny(deprecated)]

use mtl_monitor::mtl;

mtl! {
    #[allow(deprecated)]
    struct Meant = H ready;
}

fn main() {
    _ = mtl!(H(ack -> O req));
    _ = mtl!(req -> F[<=5] ack);
    _ = mtl!("G(req -> F(0, 1) ack)");
}
