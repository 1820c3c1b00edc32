//! Compares reachability with TChecker's, when `tck-reach` is on `PATH`.
//!
//! `MTL_TCK_MODELS` may name a directory with more `.tck` files, such as the output of TChecker's
//! example generators.

use crate::networks::{Features, Pace};
use crate::reaches;
use mtl_monitor::check::Model;
use mtl_tests::{Rng, own, seeded, shared};
use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};

/// How many conditions of each kind are tried on one model.
const SAMPLES: usize = 12;

fn report(line: &str) {
    // The test harness would swallow `eprintln!`.
    _ = writeln!(std::io::stderr(), "{line}");
}

fn is_installed() -> bool {
    let found = Command::new("tck-reach").arg("-h").output().is_ok();
    if !found {
        report("skipped: the comparison with TChecker needs tck-reach on PATH");
    }
    found
}

/// A discrete state, as the atoms that are true in it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Reached {
    atoms: Vec<String>,
    initial: bool,
}

fn reached_by_tchecker(text: &str, model: &Model) -> BTreeSet<Reached> {
    let mut command = Command::new("tck-reach");
    command.args(["-a", "covreach", "-C", "graph"]);
    let mut child = (command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()).unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(text.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    let graph = String::from_utf8(output.stdout).unwrap();
    assert!(graph.contains("digraph"), "tck-reach failed on\n{text}");
    let state = |line: &str| {
        let field = |key: &str| line.split_once(&format!("{key}=\""))?.1.split('"').next();
        let locations = field("vloc")?.trim_matches(['<', '>']).split(',');
        let processes = model.network().processes.iter().zip(locations);
        let locations = processes.map(|(process, at)| format!("\"{}.{at}\"", process.name));
        let values = field("intval")?
            .split(',')
            .filter_map(|it| it.split_once('='));
        let values = values.map(|(name, value)| format!("\"{name}\" == {value}"));
        Some(Reached {
            atoms: locations.chain(values).collect(),
            initial: field("initial") == Some("true"),
        })
    };
    graph.lines().filter_map(state).collect()
}

/// How many questions had the answers yes and no.
#[derive(Default)]
struct Tally {
    models: usize,
    reachable: usize,
    unreachable: usize,
}

impl Tally {
    fn compare(&mut self, text: &str, rng: &mut Rng) {
        // Labels mean nothing to `tck-reach` here, but this one would end our runs elsewhere.
        let model = Model::from_tck(&text.replace("accepting", "marked")).unwrap();
        let states = Vec::from_iter(reached_by_tchecker(text, &model));
        let mut conditions = BTreeSet::<Vec<String>>::new();
        for process in &model.network().processes {
            let name = |at: &mtl_core::model::network::Location| {
                vec![format!("\"{}.{}\"", process.name, at.name)]
            };
            conditions.extend(process.locations.iter().map(name));
        }
        // Whole states, and crosses of two, which are often just out of reach.
        for _ in (0..SAMPLES).filter(|_| !states.is_empty()) {
            let [first, second] = [(); 2].map(|()| &states[rng.usize(..states.len())].atoms);
            let crossed = first
                .iter()
                .zip(second)
                .map(|(a, b)| if rng.bool() { a } else { b });
            conditions.extend([first.clone(), crossed.cloned().collect()]);
        }
        for atoms in conditions {
            let meets = |state: &&Reached| atoms.iter().all(|it| state.atoms.contains(it));
            // The initial state is no event.
            if states.iter().filter(meets).any(|it| it.initial) {
                continue;
            }
            let (condition, expected) = (atoms.join(" && "), states.iter().any(|it| meets(&it)));
            assert_eq!(
                reaches(&model, &condition),
                expected,
                "{condition} in\n{text}"
            );
            *if expected {
                &mut self.reachable
            } else {
                &mut self.unreachable
            } += 1;
        }
        if states.len() <= 300 {
            let known = states.iter().map(|it| it.atoms.join(" && ") + " || ");
            assert!(
                !reaches(&model, &format!("!({}false)", String::from_iter(known))),
                "{text}"
            );
            self.unreachable += 1;
        }
        self.models += 1;
    }

    fn conclude(&self, what: &str) {
        let Self {
            models,
            reachable,
            unreachable,
        } = self;
        report(&format!(
            "TChecker agrees on {models} {what}: {reachable} conditions are reachable, {unreachable} not"
        ));
        assert!(reachable + unreachable > 0);
    }
}

#[test]
fn example_models() {
    if !is_installed() {
        return;
    }
    let extra = std::env::var_os("MTL_TCK_MODELS").map(Into::into);
    let mut paths = BTreeSet::new();
    for directory in [Some(own("models")), shared("public-models"), extra]
        .into_iter()
        .flatten()
    {
        paths.extend(directory.read_dir().unwrap().map(|it| it.unwrap().path()));
    }
    paths
        .retain(|it| it.extension().is_some_and(|it| it == "tck") && !it.ends_with("fischer8.tck"));
    let mut tally = Tally::default();
    for path in paths {
        tally.compare(
            &std::fs::read_to_string(path).unwrap(),
            &mut Rng::with_seed(0),
        );
    }
    tally.conclude("example models");
}

#[test]
fn random_networks() {
    if !is_installed() {
        return;
    }
    let features = Features {
        strict_bounds: true,
        ..Features::default()
    };
    let mut tally = Tally::default();
    seeded(100, |rng| {
        let mut network = features.sample(rng);
        // `tck-reach` does not always end if a clock is compared with a sum that holds a variable.
        for process in &mut network.processes {
            let invariants = process.locations.iter_mut().flat_map(|it| &mut it.0);
            let guards = process.edges.iter_mut().flat_map(|it| &mut it.comparisons);
            invariants.chain(guards).for_each(|it| it.variable = false);
        }
        tally.compare(&network.text(Pace::default()), rng);
    });
    tally.conclude("random networks");
}
