struct Sample {
    temp: i16,
}

mtl_monitor::mtl! {
    struct Cooling(s: &Sample) = G({s.temp > "hot"} -> F[<=2] s.fan_on);
}

fn main() {}
