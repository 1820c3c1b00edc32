//! Saved monitors, verdicts and violations.

use mtl_monitor::{Error, Monitor, Verdict, Violation, mtl};
use mtl_tests::{Rng, own, seeded};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Debug;

mtl! {
    /// Has every piece of the runtime.
    struct Everything = G(a -> F[=5] b) && G(a -> G[40, 50] b) && G(a -> F[70, 90] b)
        && G(a -> O[100, 400] b || On[<=9](a, b) || Y b) && (a || F[<=5] b)
        && G(a -> F(b && F[>=3] a)) && G[<=999](a -> O[2, 4](F[<=3] b && Fn[<=2](a, b)));

    /// The same for a filled trace.
    struct EveryLevel = G(a -> F[<=5] b) && G(a -> G[40, 50] b) && G(a -> F[70, 90] b)
        && G(a -> !b U[3, 9] b) && G(a -> O[100, 400] b || On[<=9](a, b) || Y b) && (a || F[<=5] b)
        && G(a -> F(b && F[>=3] a)) && G[<=999](a -> O[2, 4](F[<=3] b && Fn[<=2](a, b))), pulses(a);

    struct HeldLink = G(a -> F[<=5] b), tick = 1ms, levels;
    struct Link = G(a -> F[<=5] b), tick = 1ms;
    struct OtherBound = G(a -> F[<=6] b), tick = 1ms;
    struct OtherTick = G(a -> F[<=5] b), tick = 1us;
}

/// Steps through some events after `time`, and lists all that the monitor said.
fn run(monitor: &mut (impl Monitor + Debug), rng: &mut Rng, time: &mut u64) -> Vec<String> {
    let said = |_| {
        *time += rng.u64(..5);
        let answer = monitor.step_atoms(*time, |_| rng.u8(..3) == 0);
        format!(
            "{answer:?} {monitor:?} {:?} {}",
            monitor.next_deadline(),
            monitor.violations()
        )
    };
    (0..40).map(said).collect()
}

fn goes_on_when_restored<M: Monitor + Debug + Serialize + DeserializeOwned>(cases: u64) {
    seeded(cases, |rng| {
        let (mut original, mut time, mut buffer) = (M::default(), rng.u64(..1 << 60), [0; 4096]);
        for _ in 0..3 {
            let mut restored: M =
                postcard::from_bytes(postcard::to_slice(&original, &mut buffer).unwrap()).unwrap();
            let expected = run(&mut restored, &mut rng.clone(), &mut time.clone());
            assert_eq!(run(&mut original, rng, &mut time), expected);
        }
    });
}

#[test]
fn a_restored_monitor_goes_on_as_the_original() {
    goes_on_when_restored::<Everything>(200);
    goes_on_when_restored::<EveryLevel>(30);
    goes_on_when_restored::<HeldLink>(30);
}

#[test]
fn state_from_another_formula_is_refused() {
    let saved = serde_json::to_string(&Link::new()).unwrap();
    assert!(serde_json::from_str::<Link>(&saved).is_ok());
    let refusals = [
        serde_json::from_str::<OtherBound>(&saved).err(),
        serde_json::from_str::<OtherTick>(&saved).err(),
        serde_json::from_str::<HeldLink>(&saved).err(),
    ];
    for refusal in refusals {
        assert!(refusal.unwrap().to_string().contains("another formula"));
    }
}

#[test]
fn every_flipped_bit_and_every_cut_is_refused() {
    let (mut monitor, mut buffer) = (Everything::new(), [0; 4096]);
    run(&mut monitor, &mut Rng::with_seed(1), &mut 0);
    let saved = postcard::to_slice(&monitor, &mut buffer).unwrap();
    for at in 0..saved.len() {
        assert!(postcard::from_bytes::<Everything>(&saved[..at]).is_err());
        for bit in 0..8 {
            let mut damaged = saved.to_vec();
            damaged[at] ^= 1 << bit;
            assert!(
                postcard::from_bytes::<Everything>(&damaged).is_err(),
                "byte {at}, bit {bit}"
            );
        }
    }
}

/// Users have stored such values: if this fails, write a migration and leave the file alone.
#[test]
fn version_1_still_opens() {
    type Stored = (Everything, Vec<Result<Verdict, Error>>, Violation);
    let text = std::fs::read_to_string(own("saved-1.json")).unwrap();
    let (mut restored, answers, violation): Stored = serde_json::from_str(&text).unwrap();
    let errors = [Error::Overflow, Error::TimeWentBack, Error::Finished].map(Err);
    let verdicts = [Verdict::Pending, Verdict::Satisfied, Verdict::Violated].map(Ok);
    assert_eq!(answers, [verdicts, errors].concat());
    assert_eq!(Some(violation), restored.violation());

    let (mut original, mut time) = (Everything::new(), 0);
    for at in 1..=30 {
        time = 2 * at;
        original
            .step(time, |e| (e.a, e.b) = (at % 3 == 1, at % 7 == 0))
            .unwrap();
    }
    let expected = run(&mut original, &mut Rng::with_seed(1), &mut time.clone());
    assert_eq!(
        run(&mut restored, &mut Rng::with_seed(1), &mut time),
        expected
    );
}
