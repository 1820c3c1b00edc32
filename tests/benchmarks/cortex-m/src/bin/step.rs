//! Makes a monitor, steps it and reads its violation.

#![no_std]
#![no_main]

use core::hint::black_box;

#[cortex_m_rt::entry]
fn main() -> ! {
    use mtl_footprint as _;

    #[cfg(feature = "subject")]
    let mut monitor = mtl_footprint::Subject::new();
    loop {
        let (_event, _time) = black_box((0u8, 0u64));
        #[cfg(feature = "subject")]
        {
            _ = black_box(mtl_footprint::measured_step(
                black_box(&mut monitor),
                _event,
                _time,
            ));
            black_box(monitor.violation());
        }
    }
}
