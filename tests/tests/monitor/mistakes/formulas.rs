use mtl_monitor::mtl;

fn main() {
    mtl!(G(req -> Z[<=5] ack));
    mtl!(G(req -> F[5, 3] ack));
    mtl!(G(req -> Fn[1, 3](a, b)));
    mtl!(G(req -> F[<=5ms] ack));
    mtl!(G(req -> F[<=1500us] ack && F[<=2500us] done), tick = 1ms);
    mtl!(G(req -> F[<=TIMEOUT] ack));
    mtl!(G(req => ack));
    mtl!(G(req ->));
    mtl!("G(req -> F(2, 2] ack)");
    mtl!(G({ready()} -> go));
    mtl!("a.b && a_b");
    mtl!(file("no/such.mtl"));
    mtl!();
    let mut monitor = mtl!(G(req -> F[<=5] ack));
    monitor.step(0, |e| e.rq = true);
}
