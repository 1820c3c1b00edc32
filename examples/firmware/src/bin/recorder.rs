//! Samples a breaker that misses two deadlines at once, reacts to each, and dumps its recorder.
//! `mtl run -f breaker.mtl` explains both from what this prints.

#![no_std]
#![no_main]

use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::hprintln;
use mtl_firmware::board;
use mtl_monitor::properties::{Properties, PropertyOf};

mtl_monitor::mtl! {
    struct Breaker = file("breaker.mtl"), recorder = 8, freeze = 2;
}

type Fault = PropertyOf<Breaker>;

/// Stands in for the pins. A surge comes every 100 ms, and at the fifth the outputs lag.
fn read_pins(now: u64, pins: &mut BreakerEvent) {
    let (surge, since) = (now / 100, now % 100);
    let lag = if surge == 5 { 8 } else { 3 };
    pins.overcurrent = surge > 0 && since < 20;
    pins.open = pins.overcurrent && since >= lag;
    pins.led = pins.open;
}

#[exception]
fn SysTick() {}

#[entry]
fn main() -> ! {
    board::start_systick();
    let mut breaker = Breaker::new();
    for now in 0..700 {
        cortex_m::asm::wfi();
        if breaker.step(now, |pins| read_pins(now, pins)).is_err() {
            board::exit(false);
        }
        while let Some(fault) = breaker.take_failed() {
            match fault {
                Fault::Trip => hprintln!("{} ms: firing the backup fuse", now),
                Fault::Lamp => hprintln!("{} ms: asking for service", now),
            }
        }
    }
    hprintln!("{}", breaker.dump());
    board::exit(true)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    board::exit(false)
}
