//! What monitors with levels keep, on long and fast traces.

use mtl_monitor::{Monitor, Verdict, mtl};
use mtl_tests::Rng;

const THIRTY_YEARS: u64 = 30 * 365 * 24 * 3600 * 1_000_000;

/// Samples at 10 kHz of `a`, which is on for 20 to 150 ms now and then, and of `b`, which follows
/// it within 20 ms and stays for 1.2 s.
fn sample(monitor: &mut impl Monitor, samples: u64, ticks_in_100_us: (u64, u64)) -> u64 {
    let (mut rng, mut time) = (Rng::with_seed(1), 0);
    let (mut a_on, mut a_off, mut b_on) = (0, 0, 0);
    for at in 0..samples {
        if at >= a_off + 12_000 {
            a_on = at + rng.u64(1..500);
            (a_off, b_on) = (a_on + rng.u64(200..1500), a_on + rng.u64(..200));
        }
        let values = [(a_on..a_off).contains(&at), at >= b_on];
        time = at * ticks_in_100_us.0 / ticks_in_100_us.1;
        assert_eq!(
            monitor.step_atoms(time, |atom| values[atom]),
            Ok(Verdict::Pending),
            "{at}"
        );
    }
    time
}

fn runs_in_a_kibibyte(samples: u64, mut monitor: impl Monitor) {
    assert!(
        size_of_val(&monitor) <= 1024,
        "{} bytes",
        size_of_val(&monitor)
    );
    let end = sample(&mut monitor, samples, (100, 1));
    monitor.step_atoms(end + 100, |atom| atom == 1).unwrap();
    assert_eq!(monitor.next_deadline(), None);
    assert_eq!(monitor.advance(THIRTY_YEARS), Ok(Verdict::Pending));
    monitor.step_atoms(THIRTY_YEARS, |atom| atom == 0).unwrap();
    assert_eq!(monitor.advance(2 * THIRTY_YEARS), Ok(Verdict::Violated));
    assert!(monitor.violation().unwrap().triggered >= THIRTY_YEARS);
}

fn each_runs_in_a_kibibyte(samples: u64) {
    runs_in_a_kibibyte(
        samples,
        mtl!(G(a -> F[<=50ms] G[<=1s] b), tick = 1us, levels),
    );
    runs_in_a_kibibyte(
        samples,
        mtl!(G(G*[<=100ms] a -> F[<=50ms] b), tick = 1us, levels),
    );
    runs_in_a_kibibyte(
        samples,
        mtl!(G(a -> F[<=50ms] b || F[<=10ms] !a), tick = 1us, levels),
    );
    runs_in_a_kibibyte(samples, mtl!(G(a -> F[10ms, 50ms] b), tick = 1us, levels));
    runs_in_a_kibibyte(samples, mtl!(G(a -> F[<=50ms] b U !a), tick = 1us, levels));
}

#[test]
fn ten_seconds_of_samples_fit_in_a_kibibyte() {
    each_runs_in_a_kibibyte(100_000);
}

#[test]
#[ignore = "takes a minute without optimisation"]
fn slow_a_million_samples_fit_in_a_kibibyte() {
    each_runs_in_a_kibibyte(1_000_000);
}

#[test]
fn a_loop_that_is_faster_than_the_tick_fills_no_ring() {
    sample(
        &mut mtl!(G(a -> F[<=50ms] G[<=1s] b), tick = 1ms, levels),
        50_000,
        (1, 10),
    );
    sample(
        &mut mtl!(G(G*[<=100ms] a -> F[<=50ms] b), tick = 1ms, levels),
        50_000,
        (1, 10),
    );
}

#[test]
fn a_bounded_response_takes_64_bytes() {
    let mut monitor = mtl!(G(heater -> F[<=5s] !heater) && F rx, tick = 1ms, pulses(rx));
    monitor.step(0, |e| e.heater = true).unwrap();
    monitor.step(100, |e| e.rx = true).unwrap();
    assert_eq!(monitor.next_deadline(), Some(5001));
    assert_eq!(monitor.advance(60_000), Ok(Verdict::Violated));
    assert_eq!(
        (monitor.violations(), monitor.violation().unwrap().triggered),
        (1, 0)
    );
    assert!(size_of_val(&mtl!(G(req -> F[<=10ms] ack), tick = 1us, levels)) <= 64);
}

#[test]
fn a_window_that_its_first_answer_settles_needs_no_queue() {
    mtl! {
        struct Watchdog = G(kick -> !kick U[40ms, 60ms] kick), tick = 1us;
        struct Reply = G(req -> !ack U[2ms, 10ms] ack), tick = 1us;
        struct HeldWatchdog = G(kick -> !kick U[40ms, 60ms] kick), tick = 1us, pulses(kick);
        struct HeldReply = G(req -> !ack U[2ms, 10ms] ack), tick = 1us, levels;
        struct NoError = G(req -> (!ack && !nak) U[2ms, 10ms] (ack && ok)), tick = 1us;
        struct Alone = G(req -> !req U[2ms, 10ms] ack), tick = 1us;
        struct Warm = G(on -> temp < 50 U[2ms, 10ms] temp >= 60), tick = 1us;
        struct Overlapping = G(on -> temp < 60 U[2ms, 10ms] temp >= 50), tick = 1us;
    }
    fn is_small<M: Monitor>() -> bool {
        size_of::<M>() <= 72 && !M::CAN_OVERFLOW
    }
    assert!(is_small::<Watchdog>() && is_small::<HeldWatchdog>());
    assert!(is_small::<Reply>() && is_small::<HeldReply>());
    assert!(is_small::<NoError>() && is_small::<Alone>() && is_small::<Warm>());
    assert!(!is_small::<Overlapping>());
}
