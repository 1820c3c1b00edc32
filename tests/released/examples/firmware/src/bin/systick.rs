//! Steps a monitor from the SysTick interrupt, and reports its violations from the main loop.

#![no_std]
#![no_main]

use core::cell::RefCell;
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::hprintln;
use critical_section::Mutex;
use mtl_firmware::{Link, SCRIPT, board};

/// A monitor is plain data, so the usual mutex shares it between an interrupt and the main loop.
static LINK: Mutex<RefCell<Link>> = Mutex::new(RefCell::new(Link::new()));

#[exception]
fn SysTick() {
    static mut NOW: u64 = 0;
    *NOW += 1;
    let now = *NOW;
    let signal = SCRIPT.iter().find(|(time, _)| *time == now);
    critical_section::with(|section| {
        let mut link = LINK.borrow_ref_mut(section);
        let outcome = match signal {
            Some(&(_, signal)) => link.step(now, signal),
            // Nothing happened, which matters only once a deadline has come.
            None if link.next_deadline().is_some_and(|deadline| deadline <= now) => {
                link.advance(now)
            }
            None => return,
        };
        if outcome.is_err() {
            board::exit(false);
        }
    });
}

#[entry]
fn main() -> ! {
    board::start_systick();
    let mut reported = 0;
    while reported < 2 {
        cortex_m::asm::wfi();
        // Copy the news out, so that interrupts stay on while it is printed.
        let (count, latest) = critical_section::with(|section| {
            let link = LINK.borrow_ref(section);
            (link.violations(), link.violated().zip(link.violation()))
        });
        if let Some((property, violation)) = latest.filter(|_| count != reported) {
            hprintln!(
                "{} violated: triggered at {} ms, found at {} ms",
                property,
                violation.triggered,
                violation.found
            );
            reported = count;
        }
    }
    board::exit(true)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    board::exit(false)
}
