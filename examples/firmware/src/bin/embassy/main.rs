//! An Embassy task that sleeps until the next event or the next deadline, and logs with defmt.

#![no_std]
#![no_main]

mod time_driver;

use defmt_semihosting as _;
use embassy_executor::Spawner;
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::channel::Channel;
use embassy_time::{Instant, Timer, with_deadline};
use mtl_firmware::{RecordedLink as Link, SCRIPT, Signal, board};

/// Each signal carries the time at which it happened, however long it waits here.
static SIGNALS: Channel<CriticalSectionRawMutex, (Instant, Signal), 4> = Channel::new();

#[embassy_executor::task]
async fn watch() {
    let ticks = |instant: Instant| Link::TICK.count(instant).expect("the time fits");
    let mut link = Link::new();
    while link.violations() < 2 {
        let deadline = link
            .next_deadline()
            .and_then(|ticks| Link::TICK.time(ticks))
            .unwrap_or(Instant::MAX);
        let before = link.violations();
        // A signal that is waiting wins over the deadline, so none from before it is overtaken.
        let outcome = match with_deadline(deadline, SIGNALS.receive()).await {
            Ok((instant, signal)) => link.step(ticks(instant), signal),
            Err(_) => link.advance(ticks(deadline)),
        };
        if outcome.is_err() || link.violations() != before {
            defmt::println!("{}: {}", outcome, link.violation());
        }
    }
    defmt::println!("an old signal: {}", link.step(0, SCRIPT[0].1));
    defmt::println!("{}", link.dump());
    board::exit(true)
}

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    board::start_systick();
    spawner.spawn(watch().expect("spawned once"));
    for (time, signal) in SCRIPT {
        Timer::at(Instant::from_millis(time)).await;
        SIGNALS.send((Instant::now(), signal)).await;
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    board::exit(false)
}
