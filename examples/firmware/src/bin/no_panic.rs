//! Links every call of monitors that use every piece of the runtime. The linker keeps the panic
//! handler's text only if something can panic, so an image without that text has no panic path.

#![no_std]
#![no_main]

use core::fmt::Write;
use core::hint::black_box;
#[cfg(target_arch = "arm")]
use cortex_m_rt::entry;
use mtl_firmware::Link;
use mtl_monitor::pool::{Pool, Pooled};
use mtl_monitor::properties::{Properties, Property};
use mtl_monitor::recorder::Dump;
use mtl_monitor::{Error, Tick, Verdict, WrappingCounter, mtl};
#[cfg(target_arch = "riscv32")]
use riscv_rt::entry;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Idle,
    Fault,
}

mtl! {
    struct Terms = "level mode: {Idle, Fault}, cell[2]: u16, big: i64, volts: f32
        pulse tx, size: u32
        property ratio = G(cell[0] / cell[1] < 1.05 && abs(big - prev(big)) * big < 7 * size)
        property bits = G(size % cell[0] == big >> 3 & 5 || min(volts, 2) > 0.5 * prev(volts))
        property rate = G(count[<=100](tx) <= 3 && (changed(mode) -> mode == Mode::Fault))";

    struct Calibrated = "calibration WAIT = 10 in 1..=500
        G(a -> F[<=WAIT] b) && G(b -> O[<=WAIT] a)", pulses(a), recorder = 2;

    struct Recorded = G(a -> F[<=5] b) && G(b -> O[2, 9] a), recorder = 5, freeze = 1;
    struct RecordedLevels = G(a -> F[<=5] G[<=9] b), pulses(a), recorder = 8;
}

fn exercise<M: Properties>(monitor: &mut M, now: u64) {
    let monitor = black_box(monitor);
    _ = black_box(monitor.step_atoms(now, |_| black_box(true)));
    black_box(monitor.next_deadline());
    _ = black_box(monitor.advance(black_box(now)));
    if let Some(failed) = black_box(monitor.take_failed()) {
        _ = black_box((failed.name(), monitor.status(failed)));
        _ = black_box(monitor.reset_property(failed));
    }
    _ = black_box(monitor.finish());
    _ = black_box((
        monitor.verdict(),
        monitor.violation(),
        monitor.violations(),
        monitor.violated(),
    ));
    black_box(monitor).reset();
}

fn exercise_levels(now: u64) {
    exercise(
        &mut mtl!(G(a -> F[<=5] b) && G(a -> F[10, 50] b) && G(a -> G[4, 9] !b), levels),
        now,
    );
    exercise(
        &mut mtl!(G(held(a, 9) -> O[100, 400] b) && G(b -> !b U[40, 60] b), pulses(b)),
        now,
    );
    exercise(
        &mut mtl!(G(a -> F(b && Fn[<=9](a, b))) && (a || F[<=5] b), levels),
        now,
    );
    let mut terms = Terms::new();
    _ = black_box(black_box(&mut terms).step(now, |event| *event = black_box(*event)));
    exercise(&mut terms, now);
}

/// Takes text, as a serial port would.
struct Port;

impl Write for Port {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        black_box(text);
        Ok(())
    }
}

fn exercise_dump(dump: Dump) {
    black_box((dump.is_frozen(), dump.copy_to(black_box(&mut [0; 64]))));
    dump.write(|bytes| _ = black_box(bytes));
    _ = black_box(write!(Port, "{dump}"));
}

fn exercise_pool<M: Pooled>(now: u64) {
    let mut pool = Pool::<u16, M, 3>::new();
    let pool = black_box(&mut pool);
    let step = |monitor: &mut M| -> Result<Verdict, Error> {
        monitor.step_atoms(now, |_| black_box(true))
    };
    _ = black_box(pool.step(now, black_box(7), step));
    _ = black_box((pool.next_deadline(), pool.advance(black_box(now))));
    black_box((pool.take_failed(), pool.release(black_box(&7))));
    _ = black_box((pool.finish(), pool.get(black_box(&7))));
    black_box(pool).reset();
}

#[entry]
fn main() -> ! {
    let mut counter = WrappingCounter::<16>::new();
    loop {
        let now = black_box(&mut counter).widen(black_box(0u16));
        exercise(&mut Link::new(), now);
        exercise(
            &mut mtl!(G(a -> F[=5] b) && G(a -> G[40, 50] b) && G(a -> F[70, 90] b)),
            now,
        );
        exercise(
            &mut mtl!(G(a -> O[100, 400] b || On[<=9](a, b) || Y b)),
            now,
        );
        exercise(&mut mtl!(G(a -> Fn[<=9](a, b, c)) && (a || F[<=5] b)), now);
        exercise(&mut mtl!(G(a -> F(b && F[>=3] a))), now);
        exercise(
            &mut mtl!(G[<=99](a -> O[2, 4](F[<=3] b && Fn[<=2](a, b)))),
            now,
        );
        exercise_levels(now);
        let (mut plain, mut filled) = (Recorded::new(), RecordedLevels::new());
        exercise(&mut plain, now);
        exercise(&mut filled, now);
        exercise_dump(black_box(&plain).dump());
        exercise_dump(black_box(&filled).dump());
        black_box(&mut plain).restart_recorder();
        if let Ok(mut monitor) = Calibrated::new().calibrated(|values| values.WAIT = now) {
            exercise(&mut monitor, now);
            exercise_dump(black_box(&monitor).dump());
        }
        exercise_pool::<Recorded>(now);
        exercise_pool::<RecordedLevels>(now);
        let tick = black_box(Link::TICK);
        black_box(tick.count(black_box(core::time::Duration::MAX)));
        black_box(tick.time::<core::time::Duration>(now));
        black_box(Tick::new(now, black_box(now)));
        #[cfg(feature = "planted-panic")]
        black_box(now + 1);
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        black_box("there is a panic path");
    }
}
