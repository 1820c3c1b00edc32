//! Levels, pulses and types, and filling a trace.

use crate::grammar::{assert_meanings, assert_mistakes};
use crate::resolve;
use mtl_core::reference::{self, Event, Loop, Trace};
use mtl_core::syntax::{Dialect, Formula, Spec};

#[test]
fn declarations_say_what_each_name_is() {
    let text = "const N = 12\nlevel heater, fan\nlevel temp: i16, vbus: f32\n\
                level state: {Idle, Fault,} level cell[N]: u16; pulse req, \"CS#\", gear: car::Gear {P, R}\n\
                property p = G(s.heater && cell[11] > temp && state == Fault && gear == R)";
    let automata = resolve(text, Dialect::Mtl).unwrap().translate();
    let signals = &automata.signals;
    assert!(signals.is_filled());
    for (name, is_level, ty) in [
        ("s.heater", true, None),
        ("temp", true, Some("i16")),
        ("state", true, Some("{Idle, Fault}")),
        ("cell[3]", true, Some("u16")),
        ("CS#", false, None),
        ("gear", false, Some("car::Gear {P, R}")),
    ] {
        assert_eq!(signals.is_level(name), is_level, "{name}");
        assert_eq!(
            signals.type_of(name).map(ToString::to_string).as_deref(),
            ty
        );
    }
    assert!(
        !resolve("pulse a: u8; a", Dialect::Mtl)
            .unwrap()
            .signals
            .is_filled()
    );
    assert_meanings(
        Dialect::Mtl,
        &[(
            "level m: {On, Off}; m == On || \"OFF\" == prev(m)",
            "m == \"On\" || prev(m) == \"Off\"",
        )],
    );
}

#[test]
fn a_file_with_declarations_keeps_to_them() {
    assert_mistakes(&[
        (
            "level heater; property p = F heeter",
            "heeter",
            "not declared",
        ),
        ("level a; def f(x) = x > a; f(b)", "b", "not declared"),
        ("level a, a; a", "a", "already in use"),
        ("level a b\na", "b", "`,` and another name"),
        ("level a: int; a", "int", "expected a type"),
        ("level T: i16; a", "T", "is an operator"),
        ("level m: {On, on}; a", "on", "already in use"),
        ("level m: {On Off}; a", "Off", "`,` or `}`"),
        (
            "level m: {On, Off}; m == Of",
            "m == Of",
            "none of the values On, Off",
        ),
        (
            "level m: {On, Off}; m == Mode::Of",
            "m == Mode::Of",
            "none of the values",
        ),
        ("level m: {On, Off}; m > 0", "m > 0", "an enum can only"),
        ("level m: {On, Off}; G m", "m", "an enum can only"),
        (
            "level m: {On, Off}; const On = 1; m",
            "On",
            "already in use",
        ),
        ("level n: u8; n == \"On\"", "n == \"On\"", "no text"),
        ("level v: f32; v % 2 == 0", "v % 2 == 0", "whole numbers"),
        (
            "level c[4]: u8; forall i in 0..=4: c[i] > 0",
            "c[i]",
            "from 0 to 3",
        ),
        ("level c[4]: u8; c > 0", "c", "from 0 to 3"),
        ("level c[4]: u8; c[j] > 0", "c[j]", "`j` is no number"),
    ]);
}

#[test]
fn options_choose_levels_unless_the_text_disagrees() {
    let mut spec = Spec::parse("G(s.req[0] -> F ack > n)", Dialect::Mtl).unwrap();
    spec.set_levels(&["req", "akc"]).unwrap();
    assert!(!spec.signals.is_level("s.req[0]") && spec.signals.is_level("ack"));
    assert_eq!(spec.unused_pulses(), ["akc"]);

    let mut declared = Spec::parse("level a; pulse ack; a && ack", Dialect::Mtl).unwrap();
    assert!(declared.clone().set_levels(&["ack"]).is_ok());
    assert!(spec.signals.merged(&declared.signals).is_err());
    assert!(declared.set_levels(&[""; 0]).is_err());
}

#[test]
fn fillers_hold_levels_and_have_pulses_at_zero() {
    let requirement = resolve("level on; pulse rx, n; on && rx && n < 5", Dialect::Mtl).unwrap();
    let event = |time, text: &str| Event {
        time,
        atoms: text.parse::<Formula>().unwrap().atoms().cloned().collect(),
    };
    let fill = |trace: &Trace, until| {
        reference::fill(trace, &requirement.formula(), &requirement.signals, until).unwrap()
    };
    let reports = [event(1, "on && rx"), event(3, "rx"), event(3, "on")];
    let rest = |time| event(time, "on && n < 5");
    let [a, b, c] = reports.clone();
    assert_eq!(
        fill(&Trace::finite(reports.into()), Some(5)).events,
        [a, rest(2), b, c, rest(4)]
    );

    // A report every 1.5 ticks has the same fillers again after 3.
    let lasso = Trace {
        events: vec![event(0, "on")],
        denominator: 2,
        repeat: Some(Loop { from: 0, period: 3 }),
    };
    let filled = fill(&lasso, None);
    assert_eq!(
        filled.events,
        [event(0, "on"), rest(2), event(3, "on"), rest(4)]
    );
    assert_eq!(filled.repeat, Some(Loop { from: 0, period: 6 }));
}
