//! The calls of a monitor, one behaviour at a time.

use mtl_monitor::Verdict::{Pending, Satisfied, Violated};
use mtl_monitor::table::{Automata, Interval};
use mtl_monitor::{DynMonitor, Error, Monitor, Options, mtl};

#[test]
fn a_missed_deadline_needs_no_event() {
    let mut monitor = mtl!(G(req -> F[=5] ack));
    assert_eq!(monitor.step(0, |e| e.req = true), Ok(Pending));
    assert_eq!(monitor.next_deadline(), Some(6));
    assert_eq!(monitor.advance(5), Ok(Pending));
    assert_eq!(monitor.advance(6), Ok(Violated));
    assert_eq!(
        monitor.violation().unwrap().to_string(),
        "conjunct 0 violated: triggered at 0, found at 6"
    );
}

#[test]
fn later_violations_are_counted_and_name_their_conjunct() {
    let mut monitor = mtl!(G(req -> F[<=5] ack) && G(ack -> O req));
    assert_eq!(monitor.step(1, |e| e.ack = true), Ok(Violated));
    assert_eq!(monitor.violated(), Some("G(ack -> O req)"));
    monitor.step(2, |e| e.req = true).unwrap();
    monitor.step(20, |e| e.req = true).unwrap();
    monitor.advance(40).unwrap();
    let latest = monitor.violation().unwrap();
    assert_eq!(
        (
            monitor.violations(),
            latest.conjunct,
            latest.triggered,
            latest.found
        ),
        (3, 0, 20, 40)
    );
}

#[test]
fn an_earlier_time_changes_nothing() {
    let mut monitor = mtl!(G(req -> F[<=5] ack));
    monitor.step(3, |e| e.req = true).unwrap();
    monitor.advance(7).unwrap();
    assert_eq!(monitor.step(6, |e| e.ack = true), Err(Error::TimeWentBack));
    assert_eq!(monitor.advance(6), Err(Error::TimeWentBack));
    assert_eq!(
        (monitor.verdict(), monitor.next_deadline()),
        (Ok(Pending), Some(9))
    );
}

#[test]
fn finish_is_pending_only_without_an_event_and_ends_the_trace() {
    let mut monitor = mtl!(F done);
    monitor.advance(9).unwrap();
    assert_eq!(monitor.finish(), Ok(Pending));
    monitor.reset();
    monitor.step(0, |_| ()).unwrap();
    assert_eq!([monitor.finish(), monitor.finish()], [Ok(Violated); 2]);
    assert_eq!(monitor.step(1, |e| e.done = true), Err(Error::Finished));
}

#[test]
fn the_first_event_counts_unless_the_start_is_strict() {
    assert_eq!(mtl!(G !fault).step(0, |e| e.fault = true), Ok(Violated));
    assert_eq!(
        mtl!(G !fault, strict_start).step(0, |e| e.fault = true),
        Ok(Pending)
    );
    assert_eq!(mtl!(F[<=2] up).step(0, |e| e.up = true), Ok(Satisfied));
}

#[test]
fn a_slow_conjunct_delays_no_other() {
    let mut monitor = mtl!(G((a -> F[<=1000] (b && F[<=1000] a)) && (c -> F[<=2] b)));
    monitor.step(0, |e| (e.a, e.c) = (true, true)).unwrap();
    assert_eq!(monitor.advance(3), Ok(Violated));
}

#[test]
fn changing_a_guard_in_the_tables_changes_the_verdict() {
    fn tables<M: Monitor>(_: M) -> Automata {
        M::TABLES.into()
    }
    let answered_after_7 = |automata: &Automata| {
        let mut monitor = DynMonitor::new(automata, Options::default()).unwrap();
        monitor.step(0, &[true, false]).unwrap();
        monitor.step(7, &[false, true]).unwrap();
        monitor.finish()
    };
    let mut automata = tables(mtl!(G(req -> F[<=5] ack)));
    assert_eq!(answered_after_7(&automata), Ok(Violated));
    let edge = automata
        .edges
        .iter_mut()
        .find(|edge| edge.guard == Interval::closed(0, 5));
    edge.unwrap().guard = Interval::closed(0, 7);
    assert_eq!(answered_after_7(&automata), Ok(Satisfied));

    automata.edges.pop();
    let refusal = DynMonitor::new(&automata, Options::default()).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "malformed tables: component 1 is not a chain"
    );
}

#[test]
fn a_mistake_in_text_names_its_place() {
    let error = "G(a ->\n Z b)".parse::<DynMonitor>().unwrap_err();
    assert!(
        error.to_string().starts_with("2:2: unknown operator `Z`"),
        "{error}"
    );
}
