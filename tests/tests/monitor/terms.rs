//! Arithmetic in the macro means what it does on the host.

use mtl_core::data::{Evaluator, Value};
use mtl_core::syntax::{Dialect, Settings, Spec};
use mtl_monitor::Verdict::{Pending, Satisfied, Violated};
use mtl_monitor::properties::{Properties, Property};
use mtl_monitor::run::Run;
use mtl_monitor::{Error, mtl};
use mtl_tests::{Rng, seeded};

macro_rules! integers {
    ($($field:ident: $ty:ty),*) => {
        #[derive(Debug)]
        struct Integers { flag: bool, $($field: $ty),* }

        impl Integers {
            /// Mostly at the ends of each type, and near 0.
            fn sample(rng: &mut Rng) -> Self {
                Self { flag: rng.bool(), $($field: match rng.u8(..4) {
                    0 => <$ty>::MIN + rng.u8(..2) as $ty,
                    1 => <$ty>::MAX - rng.u8(..2) as $ty,
                    2 => rng.i8(-3..9) as $ty,
                    _ => rng.u128(..) as $ty,
                }),* }
            }

            fn value(&self, name: &str) -> Value {
                match name {
                    $(stringify!($field) => self.$field.into(),)*
                    _ => self.flag.into(),
                }
            }
        }
    };
}

integers!(
    a_u8: u8, a_i8: i8, a_u16: u16, a_i16: i16, a_u32: u32, a_i32: i32, a_u64: u64, a_i64: i64,
    a_usize: usize, a_isize: isize, a_u128: u128, a_i128: i128
);

/// Gives whether each property holds of two samples.
type Runner = fn(&[Integers; 2]) -> Vec<bool>;

macro_rules! runner {
    ($monitor:ident) => {
        (|[first, second]| {
            let mut monitor = $monitor::new();
            monitor.step(0, first).unwrap();
            monitor.step(1, second).unwrap();
            monitor.finish().unwrap();
            let all = <$monitor as Properties>::Property::ALL.iter();
            all.map(|&it| monitor.status(it) == Ok(Satisfied)).collect()
        }) as Runner
    };
}

#[test]
fn random_terms_agree_with_the_host_at_the_ends_of_every_type() {
    for (text, run) in include!(concat!(env!("OUT_DIR"), "/terms.rs")) {
        let spec = Spec::parse(text, Dialect::Mtl).unwrap();
        let requirement = spec.resolve(Settings::default()).unwrap();
        let atoms: Vec<_> = requirement.formula().atoms().cloned().collect();
        let initial = Evaluator::new(&atoms, &requirement.signals);
        seeded(200, |rng| {
            let samples = [Integers::sample(rng), Integers::sample(rng)];
            let (mut evaluator, mut expected) = (initial.clone(), vec![false; atoms.len()]);
            for sample in &samples {
                for (at, variable) in initial.variables().iter().enumerate() {
                    evaluator.set(at, sample.value(&variable.name));
                }
                evaluator.report(&mut expected);
            }
            let found = run(&samples);
            assert_eq!(found.len(), atoms.len());
            for ((found, expected), atom) in found.into_iter().zip(expected).zip(&atoms) {
                assert_eq!(found, expected, "{atom} on {samples:?}");
            }
        });
    }
}

#[test]
fn random_terms_agree_with_a_log_at_the_ends_of_every_type() {
    for (text, run) in include!(concat!(env!("OUT_DIR"), "/terms.rs")) {
        let monitor: mtl_monitor::DynMonitor = text.parse().unwrap();
        let names: Vec<_> = monitor.variables().collect();
        seeded(15, |rng| {
            let samples = [Integers::sample(rng), Integers::sample(rng)];
            let mut log = format!("time,{}\n", names.join(","));
            for (time, sample) in samples.iter().enumerate() {
                let cells: Vec<_> = names
                    .iter()
                    .map(|it| sample.value(it).to_string())
                    .collect();
                log += &format!("{time},{}\n", cells.join(","));
            }
            let outcome = match Run::new(text).complete().show(0).check_bytes(&log) {
                // The ends of the 128-bit types are past a log's limit.
                Err(_) if log.split([',', '\n']).any(|cell| cell.len() > 38) => return,
                outcome => outcome.unwrap(),
            };
            let found = outcome
                .properties()
                .iter()
                .map(|it| it.verdict() == Some(Satisfied));
            assert_eq!(found.collect::<Vec<_>>(), run(&samples), "{text}{log}");
        });
    }
}

struct Pack {
    vbus: f32,
    vpack: f32,
    flags: u64,
    cell: [u16; 96],
}

const PACK: Pack = Pack {
    vbus: 380.0,
    vpack: 400.0,
    flags: u64::MAX,
    cell: [4000; 96],
};

macro_rules! holds {
    ($sample:expr, $($formula:tt)*) => {{
        mtl! { struct One(s: &Pack) = $($formula)*; }
        One::new().step(0, &$sample) == Ok(Satisfied)
    }};
}

#[test]
fn floats_compute_as_floats_and_nan_is_only_unequal() {
    assert!(holds!(PACK, vbus >= 0.95 * vpack && vbus < 0.951 * vpack));
    assert!(holds!(PACK, (flags & 3) * vbus == 1140));
    assert!(holds!(
        PACK,
        !(vbus / (vpack - 400) > 0) && vbus / (vpack - 400) != 0
    ));
    let broken = Pack {
        vbus: f32::NAN,
        ..PACK
    };
    assert!(holds!(
        broken,
        !(max(vbus, vpack) > 0) && !(abs(vbus - vpack) < 5)
    ));
}

#[test]
fn rust_constants_stand_in_indices_and_terms() {
    const CH: usize = 5;
    const LIMIT: u16 = 4250;
    let mut pack = PACK;
    pack.cell[CH] = 4300;
    assert!(holds!(
        pack,
        s.cell[CH] > 4250 && cell[CH] - { LIMIT } == 50
    ));
    assert!(holds!(pack, exists i in 0..96: cell[i] > { LIMIT }));
    assert!(!holds!(pack, forall i in 0..=5: cell[i] <= 4250));
}

#[test]
fn the_longest_sums_compile() {
    macro_rules! sum_of {
        ($($at:literal)*) => {
            holds!(PACK, (0 $(+ cell[$at] + cell[$at + 24] - cell[$at + 48] + cell[$at + 72])*) / 48 == 4000)
        };
    }
    assert!(sum_of!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23));
}

#[test]
fn an_event_has_the_declared_types() {
    let mut monitor = mtl!(
        "pulse temp: i8, cell[2][40]: u16, spare
         G(s.temp < 90 && forall i in 0..40: abs(cell[0][i] - cell[1][i]) < 5)"
    );
    let set = monitor.step(0, |e| {
        (e.temp, e.cell[1][39], e.spare) = (-128i8, 4u16, true)
    });
    assert_eq!(set, Ok(Pending));
    assert_eq!(monitor.step(1, |e| e.cell[1][39] = 5), Ok(Violated));
}

#[test]
fn previous_values_are_saved_and_survive_a_refused_step() {
    mtl! { struct Counter = G(Y true -> (n - prev(n)) & 15 == 1); }
    let mut monitor = Counter::new();
    assert_eq!(monitor.step(5, |e| e.n = 15), Ok(Pending));
    assert_eq!(monitor.step(4, |e| e.n = 3), Err(Error::TimeWentBack));
    let saved = serde_json::to_string(&monitor).unwrap();
    let mut restored: Counter = serde_json::from_str(&saved).unwrap();
    assert_eq!(restored.step(6, |e| e.n = 0), Ok(Pending));
    assert_eq!(restored.step(7, |e| e.n = 2), Ok(Violated));
}

#[test]
fn a_count_takes_in_this_event_and_its_window() {
    let mut monitor = mtl!(G(count[<=1s](tx) <= 50), tick = 1ms);
    for time in (0..5000).step_by(21) {
        assert_eq!(monitor.step(time, |e| e.tx = true), Ok(Pending));
    }
    let burst = [(); 3].map(|()| monitor.step(4999, |e| e.tx = true));
    assert_eq!(burst, [Ok(Pending), Ok(Pending), Ok(Violated)]);
}
