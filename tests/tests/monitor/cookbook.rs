//! Runs each recipe of the cookbook on the traces printed with it, reported on change and sampled.

use mtl_monitor::{Monitor, Verdict, mtl};

/// What the page says of one recipe.
struct Recipe {
    spec: &'static str,
    bytes: usize,
    /// The traces, and when each fails.
    traces: Vec<(Option<u64>, Vec<Report>)>,
}

#[derive(Clone)]
struct Report {
    time: u64,
    names: Vec<&'static str>,
}

impl Recipe {
    fn read(section: &'static str) -> Self {
        let (prose, code) = section.split_once("```text\n").unwrap();
        let (spec, traces) = code
            .split("```")
            .next()
            .unwrap()
            .split_once("\n\n")
            .unwrap();
        let words = Vec::from_iter(prose.split_whitespace());
        let unit = words.iter().position(|word| word.starts_with("bytes"));
        let report = |text: &'static str| {
            let (time, names) = text.split_once(':').unwrap_or((text, ""));
            Report {
                time: time.parse().unwrap(),
                names: names.split(',').collect(),
            }
        };
        let trace = |line: &'static str| {
            let (claim, reports) = line.split_once("  ").unwrap();
            let fails_at = claim
                .strip_prefix("fails at ")
                .map(|time| time.parse().unwrap());
            (fails_at, reports.split_whitespace().map(report).collect())
        };
        Self {
            spec,
            bytes: words[unit.unwrap() - 1].parse().unwrap(),
            traces: traces.lines().map(trace).collect(),
        }
    }

    /// A report at every tick up to `end`.
    fn sampled(&self, reports: &[Report], end: u64) -> Vec<Report> {
        let levels = self
            .spec
            .split([';', '\n'])
            .filter_map(|it| it.trim().strip_prefix("level "));
        let levels = Vec::from_iter(levels.flat_map(|names| names.split(", ")));
        let sample = |time| {
            let mut report = reports.iter().rfind(|it| it.time <= time).unwrap().clone();
            let is_new = report.time == time;
            report.names.retain(|name| is_new || levels.contains(name));
            Report { time, ..report }
        };
        (0..=end).map(sample).collect()
    }
}

/// When a firmware that sets its timer to each deadline first learns of a violation. After the
/// reports the timer goes on only if asked to.
fn first_violation<M: Monitor>(mut monitor: M, reports: &[Report], then_wait: bool) -> Option<u64> {
    for Report { time, names } in reports {
        if let Some(deadline) = monitor.next_deadline().filter(|deadline| deadline <= time) {
            monitor.advance(deadline).unwrap();
            break;
        }
        let holds = |atom: usize| names.contains(&M::TABLES.atoms[atom].name);
        if monitor.step_atoms(*time, holds) == Ok(Verdict::Violated) {
            break;
        }
    }
    if let (Some(deadline), None, true) = (monitor.next_deadline(), monitor.violation(), then_wait)
    {
        monitor.advance(deadline).unwrap();
    }
    monitor.violation().map(|violation| violation.found)
}

fn check<M: Monitor>(monitor: M, recipe: Recipe) {
    let spec = recipe.spec;
    assert_eq!(size_of::<M>(), recipe.bytes, "{spec}");
    assert!(!M::CAN_OVERFLOW, "{spec}");
    for (fails_at, reports) in &recipe.traces {
        let on_change = first_violation(monitor.clone(), reports, fails_at.is_some());
        assert_eq!(on_change, *fails_at, "{spec}");
        let samples = recipe.sampled(reports, fails_at.unwrap_or(reports.last().unwrap().time));
        let sampled = first_violation(monitor.clone(), &samples, false);
        let a_tick_sooner = fails_at.map(|time| time.saturating_sub(1));
        assert!(
            [*fails_at, a_tick_sooner].contains(&sampled),
            "{spec}: {sampled:?}"
        );
    }
}

#[test]
fn every_recipe_does_what_the_page_says() {
    let page = include_str!("../../../docs/cookbook.md");
    let mut recipes = page.split("\n## ").skip(1).map(Recipe::read);
    include!(concat!(env!("OUT_DIR"), "/cookbook.rs"));
    assert!(recipes.next().is_none());
}
