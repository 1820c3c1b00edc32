use mtl_monitor::mtl;

fn main() {
    mtl!(G a, size = 3);
    mtl!(G a, capacity = 0);
    mtl!(G a, capacity = ROOM);
    mtl!(G a, tick = 5);
    mtl!(G a, tick = 1ms, tick = 2ms);
    mtl!(G a, min_gap = 1ms);
    mtl!(G(a -> F[=9000000](b && F(a && F(b && F(a && F b))))), capacity = 1000000);
    mtl!(G a, strict_start = true);
    mtl! { #[derive(Debug)] struct Derived = G a; }
    mtl! { struct First = G a struct Second = G b; }
}
