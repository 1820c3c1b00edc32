//! What the example programs share: the monitor, and a scripted peer in place of a real one.

#![no_std]

#[cfg(target_arch = "arm")]
pub mod board;

mtl_monitor::mtl! {
    /// The timing of the link, as `link.mtl` has it.
    pub struct Link(signal: Signal) = file("link.mtl");

    /// The same, with a flight recorder.
    pub struct RecordedLink(signal: Signal) = file("link.mtl"), recorder = 16;
}

/// What happens on the link at one time.
#[derive(Clone, Copy)]
pub struct Signal {
    req: bool,
    ack: bool,
    beat: bool,
}

const NOTHING: Signal = Signal {
    req: false,
    ack: false,
    beat: false,
};
const REQ: Signal = Signal {
    req: true,
    ..NOTHING
};
const ACK: Signal = Signal {
    ack: true,
    ..NOTHING
};
const BEAT: Signal = Signal {
    beat: true,
    ..NOTHING
};

/// The traffic, by the millisecond. The third `ack` is late, and in the end the peer falls silent.
pub const SCRIPT: [(u64, Signal); 9] = [
    (1, BEAT),
    (5, REQ),
    (9, ACK),
    (40, REQ),
    (50, ACK),
    (70, BEAT),
    (80, REQ),
    (95, ACK),
    (150, BEAT),
];
