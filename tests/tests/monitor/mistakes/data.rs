use mtl_monitor::mtl;

enum State {
    Fault,
}

struct Sample {
    state: State,
    temp: i16,
    req: bool,
}

mtl! {
    struct Misspelt(s: &Sample) = G(s.tmep > 90 -> F req);
    struct NoSuchValue(s: &Sample) = G(s.state != State::Falt);
    struct Hidden(s: &Sample) = G({ s.req && s.temp > 90 } -> X !req), pulses(req);
    struct NoSuchPulse = G(req -> F ack), pulses(akc);
    struct TwoSided = G(req -> F[1, { LATEST }] ack);
    struct OptionInSpec = "min_gap = 1ms; property REQ-12 = G a";
}

fn main() {}
