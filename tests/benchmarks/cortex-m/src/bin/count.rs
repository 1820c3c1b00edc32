//! Prints the bytes of state, the mean instructions in a step on the typical trace, the most at a
//! steady rate, and the most on any trace, all beyond those of `idle_step`. With
//! `-icount shift=10`, SysTick counts 25.6 for each instruction.

#![no_std]
#![no_main]

use core::hint::black_box;
use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_semihosting::{debug, hprintln};
use mtl_footprint::{Answer, Subject, measured_step};
use mtl_monitor::Verdict;

const TYPICAL: &[u8] = include_bytes!("../../target/typical.bin");
const STEADY: &[u8] = include_bytes!("../../target/steady.bin");
const HOSTILE: &[u8] = include_bytes!("../../target/hostile.bin");
const SYSTICK_MASK: u32 = 0xff_ffff;

#[inline(never)]
fn timed(
    call: fn(&mut Subject, u8, u64) -> Answer,
    monitor: &mut Subject,
    event: u8,
    time: u64,
) -> (u32, Answer) {
    let before = SYST::get_current();
    let result = call(monitor, event, time);
    let counted = before.wrapping_sub(SYST::get_current()) & SYSTICK_MASK;
    ((counted * 10 + 128) / 256, result)
}

#[inline(never)]
fn idle_step(_: &mut Subject, _: u8, _: u64) -> Answer {
    Ok(Verdict::Pending)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut systick = cortex_m::Peripherals::take().unwrap().SYST;
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(SYSTICK_MASK);
    systick.clear_current();
    systick.enable_counter();

    let mut monitor = Subject::new();
    let overhead = timed(black_box(idle_step), &mut monitor, 0, 0).0;
    let (mut total, mut steady) = (0, 0);
    let step = |monitor: &mut Subject, event, time| {
        let (instructions, result) = timed(black_box(measured_step), monitor, event, time);
        (instructions - overhead, result)
    };
    for (time, &event) in (0..).zip(TYPICAL) {
        let (instructions, result) = step(&mut monitor, event, time);
        assert!(result == Ok(Verdict::Pending));
        total += instructions;
        steady = steady.max(instructions);
    }
    for period in [1, 7] {
        monitor.reset();
        for (count, &event) in (0..).zip(STEADY) {
            let (instructions, result) = step(&mut monitor, event, count * period);
            steady = steady.max(instructions);
            if result.is_err() {
                monitor.reset();
            }
        }
    }
    let mut worst = steady;
    let mut time = u64::from(u32::MAX) - 100_000;
    for event in HOSTILE.chunks(3) {
        // Stretching long gaps also reaches the widest bounds.
        let gap = u64::from(u16::from_le_bytes([event[0], event[1]]));
        time += if gap % 16 == 15 { gap << 20 } else { gap };
        let (instructions, result) = step(&mut monitor, event[2], time);
        worst = worst.max(instructions);
        if result.is_err() {
            monitor.reset();
        }
    }
    let mean = total / TYPICAL.len() as u32;
    hprintln!("{} {} {} {}", size_of::<Subject>(), mean, steady, worst);
    loop {
        debug::exit(debug::EXIT_SUCCESS);
    }
}
