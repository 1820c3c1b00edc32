//! A pool finds what a monitor for every key would.

use mtl_monitor::pool::{Pool, Pooled};
use mtl_monitor::properties::Property;
use mtl_monitor::{Error, Verdict, mtl};
use mtl_tests::seeded;
use std::collections::{BTreeMap, BTreeSet};

mtl! {
    struct Reply = G(req -> F[<=10] ack);
    struct Ordered = G(req -> F ack) && G(ack -> !ack S req);
    struct Remembers = G(ack -> O[2, 9] req) && G(req -> G[1, 4] !req) && G(req -> !On[<=6](req, req));
    struct Nested = G(req -> F[<=5] G[<=3] !ack) && G(ack -> O[<=4] F[<=2] req);
    struct Assumes = G(req -> F(ack && F[<=3] !req)) && G(req -> F(ack && F !req));
    struct Windowed = G(req -> !ack U[70, 90] ack);
    struct Once = F[<=5] ack || G !req;
    struct Previous = G(req && req != prev(req) -> F[<=3] ack);
    struct Busy = G(req -> F[<=6] !req) && G(ack -> O*[<=3] req), levels;
    struct Pulsed = G(req -> F[2, 6] ack) && G(ack -> O[<=9] req), pulses(req, ack);
    struct Watchful = G(req -> F[<=5] G[<=3] !ack), pulses(req, ack);
    struct Restless = G(!req -> F[<=7] ack), pulses(req, ack);
}

/// Gives how often a key lost its slot and came back.
fn compare<M: Pooled>(step: fn(&mut M, u64, bool, bool) -> Result<Verdict, Error>) -> usize {
    let mut returns = 0;
    seeded(60, |rng| {
        let (mut pool, mut each) = (Pool::<u8, M, 3>::new(), BTreeMap::<u8, M>::new());
        let (mut time, mut key, pace) = (0, 0, rng.u64(2..60));
        // A lazy caller seldom advances, so the pool finds violations when it looks for a slot.
        let (mut is_whole, is_lazy) = (true, rng.bool());
        for calls_left in (0..60).rev() {
            time += rng.u64(..pace) * u64::from(rng.bool());
            if calls_left > 0 && rng.u8(..5) > 0 {
                key = if rng.u8(..3) == 0 { rng.u8(..6) } else { key };
                let (req, ack) = (rng.u8(..3) == 0, rng.bool());
                let has_lost_slot = each.contains_key(&key) && pool.get(&key).is_none();
                match pool.step(time, key, |monitor| step(monitor, time, req, ack)) {
                    Ok(()) => {
                        step(each.entry(key).or_default(), time, req, ack).unwrap();
                        returns += usize::from(has_lost_slot);
                    }
                    Err(error) => {
                        assert_eq!((error, pool.iter().count()), (Error::PoolFull, 3));
                        is_whole = false;
                    }
                }
            }
            if is_lazy && calls_left > 0 && rng.u8(..6) > 0 {
                continue;
            }
            pool.advance(time).unwrap();
            each.values_mut().for_each(|it| _ = it.advance(time));
            let deadline = each.values().filter_map(M::next_deadline).min();
            assert_eq!(pool.next_deadline(), deadline, "{}", M::FORMULA);
            if calls_left == 0 && !each.is_empty() {
                let verdicts: Vec<_> = each.values_mut().map(M::finish).collect();
                let expected = match verdicts.contains(&Ok(Verdict::Violated)) {
                    _ if !is_whole => Err(Error::PoolFull),
                    true => Ok(Verdict::Violated),
                    false => Ok(Verdict::Satisfied),
                };
                assert_eq!(pool.finish(), expected, "{}", M::FORMULA);
            }
            let mut expected = BTreeSet::new();
            for (&key, monitor) in &mut each {
                while let Some(property) = monitor.take_failed() {
                    expected.insert((key, property.index()));
                    let own = pool.get(&key).unwrap().violation();
                    assert!(is_lazy || own == monitor.violation(), "{}", M::FORMULA);
                }
            }
            let failed = std::iter::from_fn(|| pool.take_failed());
            let failed = BTreeSet::from_iter(failed.map(|(key, it)| (key, it.index())));
            assert_eq!(failed, expected, "{}", M::FORMULA);
        }
    });
    returns
}

#[test]
fn a_pool_finds_what_a_monitor_for_each_key_does() {
    macro_rules! returns {
        ($($monitor:ty),*) => {
            [$(compare::<$monitor>(|it, time, req, ack| it.step(time, |e| (e.req, e.ack) = (req, ack)))),*]
        };
    }
    let reused = returns![Reply, Ordered, Remembers, Nested, Windowed, Busy, Pulsed];
    assert!(!reused.contains(&0), "{reused:?}");
    _ = returns![Assumes];
    // These never forget that their trace has begun.
    assert_eq!(returns![Once, Previous, Restless, Watchful], [0; 4]);
}

#[test]
fn every_key_gets_the_calibration_of_the_pool() {
    mtl! { struct Tuned = "calibration WAIT = 10 in 5..=50; G(req -> F[<=WAIT] ack)"; }
    let tuned = Tuned::new().calibrated(|values| values.WAIT = 30).unwrap();
    let mut pool = Pool::<u8, Tuned, 1>::calibrated_as(&tuned);
    for (key, time) in [(1, 0), (2, 100)] {
        (pool.step(time, key, |it| it.step(time, |e| e.req = true))).unwrap();
        assert_eq!(pool.next_deadline(), Some(time + 31));
        (pool.step(time + 30, key, |it| it.step(time + 30, |e| e.ack = true))).unwrap();
    }
    assert_eq!(pool.finish(), Ok(Verdict::Satisfied));
}

#[test]
fn a_slot_is_kept_until_its_violation_is_taken() {
    let mut pool = Pool::<&str, Reply, 1>::new();
    let request = |pool: &mut Pool<_, Reply, 1>, time, key| {
        pool.step(time, key, |monitor| monitor.step(time, |e| e.req = true))
    };
    request(&mut pool, 0, "first").unwrap();
    assert_eq!(request(&mut pool, 10, "second"), Err(Error::PoolFull));
    assert_eq!(request(&mut pool, 11, "second"), Err(Error::PoolFull));
    assert_eq!(pool.take_failed().map(|(key, _)| key), Some("first"));
    assert_eq!(request(&mut pool, 11, "second"), Ok(()));
    assert_eq!(request(&mut pool, 10, "second"), Err(Error::TimeWentBack));
    assert_eq!(pool.verdict(), Err(Error::PoolFull));

    pool.reset();
    request(&mut pool, 0, "third").unwrap();
    assert_eq!(
        pool.release(&"third").unwrap().verdict(),
        Ok(Verdict::Violated)
    );
    assert_eq!(
        (pool.iter().count(), pool.finish()),
        (0, Ok(Verdict::Violated))
    );
    assert_eq!(pool.advance(1), Err(Error::Finished));
}
