//! The call that is measured.

#![no_std]

use cortex_m_semihosting::debug;

#[cfg(feature = "subject")]
include!("../target/subject.rs");

pub type Answer = Result<mtl_monitor::Verdict, mtl_monitor::Error>;

#[cfg(feature = "subject")]
#[inline(never)]
pub fn measured_step(monitor: &mut Subject, event: u8, time: u64) -> Answer {
    monitor.step(time, event)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        debug::exit(debug::EXIT_FAILURE);
    }
}
