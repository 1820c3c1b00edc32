//! Watches a level: whether the main loop is busy. The SysTick interrupt samples it as it would a
//! pin, and catches the one job that takes too long.

#![no_std]
#![no_main]

use core::cell::RefCell;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::hprintln;
use critical_section::Mutex;
use mtl_firmware::board;
use mtl_monitor::properties::Properties;

mtl_monitor::mtl! {
    struct Overrun = G(busy -> F[<=3ms] !busy), tick = 1ms, levels;
}

static BUSY: AtomicBool = AtomicBool::new(false);
static OVERRUN: Mutex<RefCell<Overrun>> = Mutex::new(RefCell::new(Overrun::new()));

#[exception]
fn SysTick() {
    static mut NOW: u64 = 0;
    *NOW += 1;
    let outcome = critical_section::with(|section| {
        (OVERRUN.borrow_ref_mut(section)).step(*NOW, |sample| sample.busy = BUSY.load(Relaxed))
    });
    if outcome.is_err() {
        board::exit(false);
    }
}

/// Stands in for work that waits on a slow peripheral.
fn wait(milliseconds: u32) {
    (0..milliseconds).for_each(|_| cortex_m::asm::wfi());
}

#[entry]
fn main() -> ! {
    board::start_systick();
    for (job, milliseconds) in [2, 3, 9, 1].into_iter().enumerate() {
        BUSY.store(true, Relaxed);
        wait(milliseconds);
        BUSY.store(false, Relaxed);
        wait(5);
        let overrun = critical_section::with(|section| {
            let mut monitor = OVERRUN.borrow_ref_mut(section);
            monitor.take_failed().and(monitor.violation())
        });
        if let Some(overrun) = overrun {
            let (since, found) = (overrun.triggered, overrun.found);
            hprintln!(
                "job {}: busy since {} ms, found at {} ms",
                job,
                since,
                found
            );
        }
    }
    board::exit(true)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    board::exit(false)
}
