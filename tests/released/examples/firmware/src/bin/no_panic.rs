//! Links every call of monitors that use every piece of the runtime. The linker keeps the panic
//! handler's text only if something can panic, so an image without that text has no panic path.

#![no_std]
#![no_main]

use core::hint::black_box;
#[cfg(target_arch = "arm")]
use cortex_m_rt::entry;
use mtl_firmware::Link;
use mtl_monitor::{Monitor, Tick, WrappingCounter, mtl};
#[cfg(target_arch = "riscv32")]
use riscv_rt::entry;

fn exercise(monitor: &mut impl Monitor, now: u64) {
    let monitor = black_box(monitor);
    _ = black_box(monitor.step_atoms(now, |_| black_box(true)));
    black_box(monitor.next_deadline());
    _ = black_box(monitor.advance(black_box(now)));
    _ = black_box(monitor.finish());
    _ = black_box((
        monitor.verdict(),
        monitor.violation(),
        monitor.violations(),
        monitor.violated(),
    ));
    black_box(monitor).reset();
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
