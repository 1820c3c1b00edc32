//! Uses every call of a monitor.

#![no_std]
#![no_main]

use core::hint::black_box;
use mtl_footprint::{Subject, measured_step};

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut monitor = Subject::new();
    loop {
        let (event, time) = black_box((0u8, 0u64));
        _ = black_box(measured_step(black_box(&mut monitor), event, time));
        black_box(black_box(&monitor).next_deadline());
        _ = black_box(black_box(&mut monitor).advance(time));
        _ = black_box(black_box(&mut monitor).finish());
        black_box(black_box(&monitor).violation());
        black_box(&mut monitor).reset();
    }
}
