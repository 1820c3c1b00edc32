//! Keeps a monitor through deep sleep, in which only a few bytes of RAM and the real-time clock
//! stay powered. It sleeps after every event, and the deadline is still found.

#![no_std]
#![no_main]

use cortex_m_rt::entry;
use cortex_m_semihosting::hprintln;
use mtl_firmware::{Link, SCRIPT, board};

/// A real-time clock on a watch crystal.
type Instant = fugit::MonotonicInstant<u64, 1, 32_768>;
type BackupRam = [u8; 64];

/// All that happens between waking and sleeping. Gives the time for the alarm.
fn awake(backup: &mut BackupRam, work: impl FnOnce(&mut Link)) -> Option<Instant> {
    let mut link = postcard::from_bytes(backup).unwrap_or_else(|_| {
        hprintln!("no saved state: starting afresh");
        Link::new()
    });
    work(&mut link);
    postcard::to_slice(&link, backup).expect("the state fits");
    Link::TICK.time(link.next_deadline()?)
}

#[entry]
fn main() -> ! {
    let mut backup = [0; size_of::<BackupRam>()];
    let mut alarm = None;
    for (time, signal) in SCRIPT {
        alarm = awake(&mut backup, |link| {
            _ = link.step(time, signal).expect("time goes on")
        });
    }
    let now = Link::TICK
        .count(alarm.expect("a heartbeat is due"))
        .expect("the time fits");
    awake(&mut backup, |link| {
        link.advance(now).expect("time goes on");
        hprintln!(
            "woken at {} ms: {:?} is violation {}",
            now,
            link.violated(),
            link.violations()
        );
    });

    backup[20] ^= 1;
    awake(&mut backup, |link| {
        hprintln!("after a flipped bit: {} violations", link.violations())
    });
    board::exit(true)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    board::exit(false)
}
