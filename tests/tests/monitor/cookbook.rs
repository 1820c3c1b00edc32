//! Runs each recipe of the cookbook on the traces printed with it.

use mtl_monitor::{DynMonitor, Verdict};

/// When a firmware that sets its timer to each deadline first learns of a violation. After the
/// trace the timer goes on only if asked to.
fn first_violation(mut monitor: DynMonitor, trace: &str, then_wait: bool) -> Option<u64> {
    let events = trace
        .split_whitespace()
        .map(|event| event.split_once(':').unwrap_or((event, "")));
    for (time, names) in events {
        let time: u64 = time.parse().unwrap();
        if let Some(deadline) = monitor.next_deadline().filter(|&deadline| deadline <= time) {
            monitor.advance(deadline).unwrap();
            break;
        }
        let holds = |atom: &String| names.split(',').any(|name| name == atom);
        let atoms: Vec<_> = monitor.atoms().iter().map(holds).collect();
        if monitor.step(time, &atoms) == Ok(Verdict::Violated) {
            break;
        }
    }
    if let (Some(deadline), None, true) = (monitor.next_deadline(), monitor.violation(), then_wait)
    {
        monitor.advance(deadline).unwrap();
    }
    monitor.violation().map(|violation| violation.found)
}

#[test]
fn every_recipe_does_what_the_page_says() {
    let page = include_str!("../../../docs/cookbook.md");
    let recipes: Vec<_> = page.split("```text\n").skip(1).collect();
    assert_eq!(recipes.len(), page.matches("\n## ").count());
    for recipe in recipes {
        let (formula, traces) = recipe
            .split("```")
            .next()
            .unwrap()
            .split_once("\n\n")
            .unwrap();
        let monitor: DynMonitor = format!("tick = 1ms; {formula}").parse().unwrap();
        for line in traces.lines() {
            let (claim, trace) = line.split_once("  ").unwrap();
            let expected = claim
                .strip_prefix("fails at ")
                .map(|time| time.parse().unwrap());
            let found = first_violation(monitor.clone(), trace, expected.is_some());
            assert_eq!(found, expected, "{formula}: {line}");
        }
    }
}
