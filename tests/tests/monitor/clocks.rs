//! Wrapping counters and other crates' times.

use core::time::Duration;
use mtl_monitor::{Tick, WrappingCounter};
use mtl_tests::seeded;

fn follows_the_true_time<const BITS: u32>() {
    seeded(50, |rng| {
        let (mut counter, mut time) = (WrappingCounter::<BITS>::new(), 0);
        for _ in 0..100 {
            time += if rng.bool() {
                rng.u64(..1 << BITS)
            } else {
                (1 << BITS) - 1
            };
            assert_eq!(counter.widen((time % (1 << BITS)) as u32), time);
        }
    });
}

#[test]
fn a_counter_that_is_read_once_a_lap_loses_no_time() {
    follows_the_true_time::<16>();
    follows_the_true_time::<24>();
    follows_the_true_time::<32>();
}

#[test]
fn the_time_of_a_tick_is_the_first_that_counts_as_it() {
    type Crystal = fugit::MonotonicInstant<u64, 1, 32_768>;
    seeded(1000, |rng| {
        let (tick, ticks) = (
            Tick::new(rng.u64(1..9), rng.u64(1..5000)).unwrap(),
            rng.u64(1..1 << 40),
        );
        let duration: Duration = tick.time(ticks).unwrap();
        assert_eq!(tick.count(duration), Some(ticks));
        assert_eq!(
            tick.count(duration - Duration::from_nanos(1)),
            Some(ticks - 1)
        );
        let instant: Crystal = tick.time(ticks).unwrap();
        assert_eq!(tick.count(instant), Some(ticks));
        assert_eq!(
            tick.count(Crystal::from_ticks(instant.as_ticks() - 1)),
            Some(ticks - 1)
        );
    });
}

#[test]
fn what_does_not_fit_is_none() {
    let millisecond = Tick::new(2, 2000).unwrap();
    assert_eq!(millisecond.seconds(), (1, 1000));
    assert_eq!(millisecond.count(Duration::MAX), None);
    assert_eq!(millisecond.time::<fugit::MicrosDurationU32>(1 << 32), None);
    assert_eq!(
        [Tick::new(0, 1), Tick::new(1, 0), Tick::new(0, 0)],
        [None; 3]
    );
}
