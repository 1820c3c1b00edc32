//! Compares reachability with TChecker's. The `live_` tests run `tck-reach`; the other reads what
//! it answered then.
//!
//! `MTL_TCK_MODELS` may name a directory with more `.tck` files, such as the output of TChecker's
//! example generators.

use crate::networks::{Features, Pace};
use crate::reaches;
use mtl_monitor::check::Model;
use mtl_tests::{Record, Rng, own, shared};
use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};

/// How many conditions of each kind are tried on one model.
const SAMPLES: usize = 12;

fn report(line: &str) {
    // The test harness would swallow `eprintln!`.
    _ = writeln!(std::io::stderr(), "{line}");
}

/// A discrete state, as the atoms that are true in it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Reached {
    atoms: Vec<String>,
    initial: bool,
}

/// The discrete states between spaces, each as `a,b;v=1`, with `;initial` if it is.
fn ask_tchecker(text: &str) -> String {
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
        let locations = field("vloc")?.trim_matches(['<', '>']);
        let mark = field("initial").filter(|it| *it == "true");
        let mark = mark.map_or("", |_| ";initial");
        Some(format!("{locations};{}{mark}", field("intval")?))
    };
    let states: BTreeSet<_> = graph.lines().filter_map(state).collect();
    Vec::from_iter(states).join(" ")
}

fn reached(answer: &str, model: &Model) -> BTreeSet<Reached> {
    let state = |text: &str| {
        let parts: Vec<_> = text.split(';').collect();
        let processes = model.network().processes.iter().zip(parts[0].split(','));
        let locations = processes.map(|(process, at)| format!("\"{}.{at}\"", process.name));
        let values = parts[1].split(',').filter_map(|it| it.split_once('='));
        let values = values.map(|(name, value)| format!("\"{name}\" == {value}"));
        Reached {
            atoms: locations.chain(values).collect(),
            initial: parts.len() > 2,
        }
    };
    answer.split_whitespace().map(state).collect()
}

/// How many questions had the answers yes and no.
#[derive(Default)]
struct Tally {
    models: usize,
    reachable: usize,
    unreachable: usize,
}

impl Tally {
    fn compare(&mut self, text: &str, answer: &str, rng: &mut Rng) {
        // Labels mean nothing to `tck-reach` here, but this one would end our runs elsewhere.
        let model = Model::from_tck(&text.replace("accepting", "marked")).unwrap();
        let states = Vec::from_iter(reached(answer, &model));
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
#[ignore = "needs TChecker and ../shared/cases"]
fn live_example_models() {
    let extra = std::env::var_os("MTL_TCK_MODELS").map(Into::into);
    let mut paths = BTreeSet::new();
    for directory in [Some(own("models")), Some(shared("public-models")), extra]
        .into_iter()
        .flatten()
    {
        paths.extend(directory.read_dir().unwrap().map(|it| it.unwrap().path()));
    }
    paths
        .retain(|it| it.extension().is_some_and(|it| it == "tck") && !it.ends_with("fischer8.tck"));
    let mut tally = Tally::default();
    for path in paths {
        let text = std::fs::read_to_string(path).unwrap();
        tally.compare(&text, &ask_tchecker(&text), &mut Rng::with_seed(0));
    }
    tally.conclude("example models");
}

#[test]
fn recorded_random_networks() {
    compare_random_networks(Record::open("networks"));
}

#[test]
#[ignore = "needs TChecker"]
fn live_random_networks() {
    compare_random_networks(Record::live("networks"));
}

fn compare_random_networks(mut record: Record) {
    let features = Features {
        strict_bounds: true,
        ..Features::default()
    };
    let mut tally = Tally::default();
    record.seeded(100, |record, rng| {
        let mut network = features.sample(rng);
        // `tck-reach` does not always end if a clock is compared with a sum that holds a variable.
        for process in &mut network.processes {
            let invariants = process.locations.iter_mut().flat_map(|it| &mut it.0);
            let guards = process.edges.iter_mut().flat_map(|it| &mut it.comparisons);
            invariants.chain(guards).for_each(|it| it.variable = false);
        }
        let text = network.text(Pace::default());
        tally.compare(&text, record.answer(&text, || ask_tchecker(&text)), rng);
    });
    tally.conclude("random networks");
    record.close();
}
