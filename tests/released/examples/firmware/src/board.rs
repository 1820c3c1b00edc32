//! The little that the examples need of a Cortex-M board under QEMU.

use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_semihosting::debug;

/// The clock of the MPS2 board.
const CYCLES_PER_MILLISECOND: u32 = 25_000;

/// Starts the SysTick interrupt, once a millisecond.
pub fn start_systick() {
    let mut systick = cortex_m::Peripherals::take().expect("started once").SYST;
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(CYCLES_PER_MILLISECOND - 1);
    systick.clear_current();
    systick.enable_interrupt();
    systick.enable_counter();
}

/// Ends QEMU with this outcome.
pub fn exit(success: bool) -> ! {
    loop {
        debug::exit(if success {
            debug::EXIT_SUCCESS
        } else {
            debug::EXIT_FAILURE
        });
    }
}
