//! The macro among a user's own names, attributes and lint levels.

#![deny(warnings)]

use mtl_monitor::Verdict::{Pending, Violated};
use mtl_monitor::mtl;

#[no_implicit_prelude]
#[allow(dead_code, unused_macros)]
mod crowded {
    enum Option {
        Some(u8, u8),
        None,
    }
    #[allow(unused_imports)]
    use self::Option::*;
    struct Result;
    struct Verdict;
    struct Tick;
    trait FnMut {}
    #[allow(non_upper_case_globals)]
    const time: u64 = 1;
    #[allow(non_upper_case_globals)]
    static now: u64 = 2;
    #[allow(non_camel_case_types)]
    struct set;
    macro_rules! methods {
        () => {};
    }

    ::mtl_monitor::mtl! { pub struct Link = G(req -> F[<=5ms] n > 3), tick = 1 ms; }
    ::mtl_monitor::mtl! { pub struct Data = "pulse m: {A, B}; pulse v; G(changed(m) -> v < prev(v) + {time})"; }
}

mtl! {
    #[cfg_attr(test, cfg(any()))]
    struct Absent = G a;

    #[expect(deprecated)]
    struct Expected = H a;

    #[cfg_attr(test, allow(deprecated), doc = "Allowed in tests.")]
    struct Allowed = H a;

    struct Level(level: &u8) = G(level && level < 9);
}

#[test]
fn the_prelude_may_be_absent_or_shadowed() {
    let mut link = crowded::Link::new();
    assert_eq!(link.step(0, |e| e.req = true), Ok(Pending));
    assert_eq!(link.next_deadline(), Some(6));
}

#[test]
fn attributes_hold_for_all_that_is_generated() {
    assert_eq!(Expected::new().step(0, |_| ()), Ok(Violated));
    assert_eq!(Allowed::new().step(0, |_| ()), Ok(Violated));
}

#[test]
fn a_sample_may_be_a_reference_to_a_number() {
    let verdicts = [0, 1, 9].map(|level| Level::new().step(0, &level));
    assert_eq!(verdicts, [Ok(Violated), Ok(Pending), Ok(Violated)]);
}

#[test]
fn a_decimal_point_anywhere_makes_a_field_a_float() {
    let mut monitor = mtl!(
        "const HOT = 90.0  def high(x) = x > 3.0  def low(x) = x < 3  def up(x) = high(x.v)
         G(temp < HOT && up(rail) && low(count) && b > 3 && b > 3.0)"
    );
    let verdict = monitor.step(0, |e| {
        (e.temp, e.rail_v, e.count, e.b) = (89.5, 3.5, 2, 3.5)
    });
    assert_eq!(verdict, Ok(Pending));
}
