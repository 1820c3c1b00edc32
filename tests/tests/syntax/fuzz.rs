//! Mangled texts get an error with a valid place, or a meaning that survives printing.

use crate::resolve;
use mtl_core::data::Predicate;
use mtl_core::syntax::{Amount, Dialect, Formula};
use mtl_monitor::{DynMonitor, Options};
use mtl_tests::{Formulas, Rng, seeded};

const SPEC: &str = "tick = 1ms\nconst W = 2s\ndef f(x, y) = x > 3 U[<=W] y\ndef g = {s.a}\n\
                    property p = G(f(t, g) -> \"q r\") # c\nproperty q = Fn(a[0], P(1).b);";
const DATA: &str = "tick = 1ms level v: i16, c[3]: u8, m: M {On, Off} pulse tx\nconst N = 1 + 2\n\
                    calibration K = 2ms in 1ms..=9ms def d(a, t) = held(abs(a - prev(a)) < 5, t)\n\
                    property R-1 = G(forall i in 0..N: d(c[i] * 0.5, K) W rose(m == On))\n\
                    property q = G(count[<=N](tx) <= 2 || (v >> 1 & 3) % 2 != -v / 3 || changed(m))";
const PIECES: &str = "( ) [ ] { } , * . - ; = < > <= -> <-> && ! \" \\ # /* */ // ' r# 0 1e 0x 9999999999999999999999 \
                      1e32767 1e-32767 .5 ms µs é ∞ \u{feff} \0 \\u{ infty true def const property tick strict_start \
                      f g x W U G X Fn + / % & >> :: .. ..= : == != level pulse calibration in forall count \
                      prev abs min held rose changed u8 v m i N K On tx";

fn mangled(rng: &mut Rng, text: &str) -> String {
    let pieces: Vec<_> = PIECES.split(' ').chain([" ", "\n"]).collect();
    let mut text: Vec<_> = text.chars().collect();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=text.len());
        let end = text.len().min(start + rng.usize(..3));
        let piece = if rng.u8(..4) == 0 {
            ""
        } else {
            pieces[rng.usize(..pieces.len())]
        };
        text.splice(start..end, piece.chars());
    }
    text.into_iter().collect()
}

fn survives(text: &str, dialect: Dialect) {
    match resolve(text, dialect) {
        Err(error) => assert!(
            text.get(error.span.start..error.span.end).is_some(),
            "{text:?}: {error:?}"
        ),
        Ok(requirement) => {
            let formula = requirement.formula();
            let read = formula
                .to_string()
                .parse::<Formula>()
                .unwrap_or_else(|it| panic!("{text:?}: {it}"));
            assert_eq!(read.conjuncts(), formula.conjuncts(), "{text:?}");
            // A comparison reads back from its atom as the very same comparison.
            for atom in formula.atoms().filter(|it| it.is_comparison()) {
                assert_eq!(&Predicate::of(atom).to_atom(), atom, "{text:?}");
                assert!(
                    matches!(Predicate::of(atom), Predicate::Compare { .. }),
                    "{text:?}"
                );
            }
            assert!(
                DynMonitor::new(&requirement.translate(), Options::default()).is_ok(),
                "{text:?}"
            );
        }
    }
}

#[test]
fn formulas_and_spec_files() {
    assert!(resolve(SPEC, Dialect::Mtl).is_ok());
    seeded(20_000, |rng| {
        let formula = Formulas::default().sample(rng).to_string();
        survives(&mangled(rng, &formula), Dialect::Mtl);
        survives(&mangled(rng, &formula), Dialect::Mitl);
        survives(&mangled(rng, SPEC), Dialect::Mtl);
    });
}

#[test]
fn declarations_and_terms() {
    assert!(resolve(DATA, Dialect::Mtl).is_ok());
    let undeclared = &DATA[DATA.find("const").unwrap()..];
    seeded(5000, |rng| {
        survives(&mangled(rng, DATA), Dialect::Mtl);
        survives(
            &format!("tick = 1ms {}", mangled(rng, undeclared)),
            Dialect::Mtl,
        );
    });
}

#[test]
fn times() {
    seeded(20_000, |rng| {
        let [time, tick] = ["1.5ms", "10us"].map(|text| mangled(rng, text).parse::<Amount>());
        if let Ok(time) = time {
            assert_eq!(time.to_string().parse(), Ok(time));
            let ticks = time.ticks(tick.ok());
            assert!(ticks.is_err() || time.number.mantissa() >= 0);
        }
    });
}
