//! A spec's enums and texts, bound to the user's types.

#![deny(warnings)]

use mtl_monitor::Verdict::{Pending, Violated};
use mtl_monitor::{Error, mtl};

#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    Idle,
    Charging,
    Fault,
}

/// With fields, and with no trait at all.
enum Link {
    Up,
    Down(#[allow(dead_code)] u8),
}

struct Sample {
    state: State,
    wish: State,
    link: Link,
    text: &'static str,
    on: bool,
    gain: f32,
}

const REST: Sample = Sample {
    state: State::Idle,
    wish: State::Idle,
    link: Link::Up,
    text: "idle",
    on: false,
    gain: 0.25,
};

fn in_state(state: State) -> Sample {
    Sample { state, ..REST }
}

/// The formula holds of two samples at rest, and fails when the second is changed.
macro_rules! fails_at {
    ($changed:expr, $($formula:tt)*) => {{
        mtl! { struct Watch(s: &Sample) = $($formula)*; }
        let mut monitor = Watch::new();
        let verdicts = [REST, REST, $changed].map(|it| monitor.step(0, &it));
        assert_eq!(verdicts, [Ok(Pending), Ok(Pending), Ok(Violated)]);
    }};
}

#[test]
fn a_value_is_a_path_a_text_or_a_declared_word() {
    fails_at!(in_state(State::Fault), G(state != State::Fault));
    fails_at!(in_state(State::Fault), G(s.state != "FAULT"));
    fails_at!(
        in_state(State::Fault),
        "pulse state: {Idle, Charging, Fault}; G(state != Fault)"
    );
    fails_at!(
        Sample {
            text: "Fault",
            ..REST
        },
        G(text != "fault")
    );
    fails_at!(
        Sample {
            link: Link::Down(3),
            ..REST
        },
        G(link != Link::Down)
    );
    fails_at!(
        Sample {
            link: Link::Down(3),
            ..REST
        },
        "pulse link: Link {Up, Down}; G stable(link)"
    );
}

#[test]
fn any_type_can_change_or_be_equal() {
    fails_at!(in_state(State::Charging), G !changed(state));
    fails_at!(Sample { on: true, ..REST }, G stable(on));
    fails_at!(Sample { gain: 0.5, ..REST }, G stable(gain));
    fails_at!(in_state(State::Charging), G(state == wish));
    fails_at!(in_state(State::Fault), G(state == State::Fault -> prev(state) == State::Charging));
    fails_at!(
        in_state(State::Charging),
        "pulse state: {Fault, Charging, Idle}, text: {Idle, Fault}; G(state == text)"
    );
}

#[test]
fn a_value_that_is_not_declared_is_an_error() {
    mtl! { struct Two(s: &Sample) = "pulse state: {Idle, Faulted}; G(state != Faulted)"; }
    let mut monitor = Two::new();
    assert_eq!(
        monitor.step(9, &in_state(State::Fault)),
        Err(Error::UndeclaredValue)
    );
    assert_eq!(monitor.step(0, &REST), Ok(Pending));
}

#[test]
fn an_event_takes_the_enum_that_is_named_or_else_a_text() {
    let mut named = mtl!(G(state != State::Fault));
    assert_eq!(named.step(0, |_| ()), Ok(Pending));
    assert_eq!(named.step(1, |e| e.state = State::Fault), Ok(Violated));

    let mut unnamed = mtl!("pulse state: {Idle, Fault}; G(state == Idle)");
    assert_eq!(unnamed.step(0, |_| ()), Ok(Pending));
    assert_eq!(unnamed.step(1, |e| e.state = "fault"), Ok(Violated));
}
