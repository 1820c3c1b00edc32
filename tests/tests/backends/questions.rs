//! The questions that every back end is asked. Each comes down to whether there is a run: one
//! that satisfies the claim or, with a model, violates it.

use crate::networks::{Change, Features, LOCATIONS, Network, Pace};
use crate::rows::{self, Row};
use mtl_core::check::{self, Claim, Conformance, Engine, Options, Satisfiability, Words};
use mtl_core::export::{self, Export, Format, Layout};
use mtl_core::model::Model;
use mtl_core::syntax::{Formula, Operator, Requirement, Settings, Spec};
use mtl_core::table::Interval;
use mtl_tests::{Formulas, Rng};
use std::time::Duration;

pub struct Question {
    pub name: String,
    pub claim: Claim,
    pub model: Option<Model>,
    pub words: Words,
}

pub fn claim(text: &str) -> Claim {
    let spec = Spec::parse(text, Default::default()).unwrap();
    Claim::from(&spec.resolve(Settings::default()).unwrap())
}

impl Question {
    pub fn new(formula: &str, model: Option<&str>, words: Words) -> Self {
        Self {
            name: format!("{formula} ({words:?})\n{}", model.unwrap_or_default()),
            claim: claim(formula),
            model: model.map(read),
            words,
        }
    }

    pub fn answer(&self, engine: Engine, timeout: Duration) -> Result<bool, String> {
        let mut options = Options::new(self.words);
        (options.engine, options.timeout, options.warnings) = (engine, Some(timeout), false);
        let fail = |error| -> ! { panic!("{engine:?} on {}: {error}", self.name) };
        match &self.model {
            None => match check::sat(&self.claim, &options)
                .unwrap_or_else(|it| fail(it))
                .verdict
            {
                Satisfiability::Sat(_) => Ok(true),
                Satisfiability::Unsat => Ok(false),
                Satisfiability::Unknown(cause) => Err(cause.to_string()),
            },
            Some(model) => match check::check(&self.claim, model, &options)
                .unwrap_or_else(|it| fail(it))
                .verdict
            {
                Conformance::Violated(_) => Ok(true),
                Conformance::Holds => Ok(false),
                Conformance::Unknown(cause) => Err(cause.to_string()),
            },
        }
    }

    /// What the forward engine says, if that comes quickly.
    pub fn expected(&self) -> Option<bool> {
        self.answer(Engine::Forward, Duration::from_secs(1)).ok()
    }

    pub fn export(
        &self,
        format: Format,
        layout: Layout,
        size_limit: usize,
    ) -> Result<Export, export::Error> {
        let mut options = export::Options::new(format, self.words);
        (options.layout, options.size_limit) = (layout, size_limit);
        export::export(&self.claim, self.model.as_ref(), &options)
    }

    /// Whether every subformula has a bound on its instances.
    pub fn can_be_exported(&self) -> bool {
        let export = self.export(Format::Tck, Layout::Compflat, 0);
        !matches!(export, Err(export::Error::Unbounded { .. }))
    }
}

/// A model in either format.
pub fn read(text: &str) -> Model {
    let model = match text.trim_start().starts_with('<') {
        true => Model::from_uppaal(text),
        false => Model::from_tck(text),
    };
    model.unwrap_or_else(|it| panic!("{it}\n{text}"))
}

/// The rows as questions, each with whether it has a run.
pub fn known(rows: Vec<Row>) -> impl Iterator<Item = (Question, bool)> {
    rows.into_iter().map(|row| {
        let question = Question {
            claim: row.claim(),
            model: row.model.map(|it| Model::load(it).unwrap()),
            words: row.words,
            name: row.name,
        };
        (
            question,
            ["sat", "violated"].contains(&row.verdict.as_str()),
        )
    })
}

/// The paper's formulas, and those on time divergence, fairness and large bounds.
pub fn formula_rows() -> Vec<Row> {
    let mut rows = rows::satisfiability();
    rows.retain(|it| !it.name.starts_with("random"));
    rows
}

/// The lamp, Fischer's protocol for two, and the pinwheels of four tasks.
pub fn model_rows() -> Vec<Row> {
    let mut rows = rows::model_checking("small");
    let files = ["lamp.tck", "fischer2.tck", "pinwheel4.tck"];
    rows.retain(|row| {
        files
            .iter()
            .any(|it| row.model.as_ref().unwrap().ends_with(it))
    });
    rows
}

fn words(rng: &mut Rng) -> Words {
    crate::BOTH[rng.usize(..2)]
}

fn starred(operator: Operator, formula: Formula) -> Formula {
    Formula::temporal(operator, true, Interval::ANY, vec![formula])
}

/// Something that must happen, against something that must always hold. Most plain random
/// formulas are satisfied by their first event.
pub fn random_formula(rng: &mut Rng) -> Question {
    let formulas = Formulas {
        atoms: &["p", "q"],
        depth: 2,
        max_bound: 4,
        ..Formulas::default()
    };
    let formula = match rng.u8(..4) {
        0 => Formulas {
            depth: 3,
            ..formulas
        }
        .sample(rng),
        _ => Formula::And(vec![
            starred(Operator::Eventually, formulas.sample(rng)),
            starred(Operator::Globally, formulas.sample(rng)),
        ]),
    };
    let words = words(rng);
    Question {
        name: format!("{formula} ({words:?})"),
        claim: Claim::from(&formula),
        model: None,
        words,
    }
}

/// The question with levels, or with comparisons in place of its propositions, or both.
pub fn random_data(rng: &mut Rng) -> Question {
    const COMPARISONS: [&str; 8] = [
        "n > 2",
        "n < 4",
        "n + m == 3",
        "m > n",
        "2 * m <= 1",
        "mode == On",
        "mode != Off",
        "n",
    ];
    let question = random_formula(rng);
    let mut formula = question.claim.formula();
    let [p, q] = [(); 2].map(|()| COMPARISONS[rng.usize(..COMPARISONS.len())]);
    rename(&mut formula, &|name| if name == "p" { p } else { q });
    let kind = ["level", "pulse"][rng.usize(..2)];
    let text = format!(
        "{kind} n: u8, mode: {{On, Off}}; pulse m: i8; {}",
        formula.to_string().replace('"', "")
    );
    Question::new(&text, None, question.words)
}

fn rename(formula: &mut Formula, text_of: &dyn Fn(&str) -> &'static str) {
    match formula {
        Formula::Atom(atom) => atom.name = format!("({})", text_of(&atom.name)),
        _ => (formula.operands_mut().into_iter()).for_each(|it| rename(it, text_of)),
    }
}

/// The same question about a model's filled traces.
pub fn random_filled_model(rng: &mut Rng) -> Question {
    let question = random_model(rng);
    let mut requirement = Requirement::from(&question.claim.formula());
    requirement.signals.make_others_levels();
    Question {
        name: format!("with levels, {}", question.name),
        claim: Claim::from(&requirement),
        ..question
    }
}

/// Half of the networks are so simple that an export can keep their processes.
pub fn random_model(rng: &mut Rng) -> Question {
    let (simple, channels) = (rng.bool(), rng.bool());
    let mut rare = || !simple && rng.u8(..3) == 0;
    // The readers refuse a diagonal constraint on a copied clock.
    let copies = rare();
    let features = Features {
        channels,
        strict_bounds: true,
        diagonals: rare() && !copies,
        copies,
        optional_guards: rare(),
        priorities: rare() && channels && !copies,
    };
    let mut network = features.sample(rng);
    if simple {
        simplify(&mut network, rng);
    }
    let mut text = network.text(Pace::default());
    for process in (0..2).filter(|_| rng.u8(..3) == 0) {
        text = accepting(&text, process, LOCATIONS[2 + process]);
    }
    let formulas = Formulas {
        atoms: &["P0.a", "P1.b", "v", "e0", "e1"],
        depth: 2,
        max_bound: 4,
        ..Formulas::default()
    };
    let formula = match (formulas.sample(rng), rng.u8(..3)) {
        (formula, 0) => formula,
        (formula, 1) => starred(Operator::Eventually, formula),
        (formula, _) => starred(Operator::Globally, formula),
    };
    let words = words(rng);
    Question {
        name: format!("{formula} ({words:?})\n{text}"),
        claim: Claim::from(&formula),
        model: Some(read(&text)),
        words,
    }
}

fn simplify(network: &mut Network, rng: &mut Rng) {
    let (binary, calm) = (rng.bool(), rng.bool());
    for parties in network.syncs.iter_mut().filter(|_| binary) {
        parties.truncate(2);
        parties.iter_mut().for_each(|it| it.2 = false);
    }
    let mut seen = std::collections::BTreeSet::new();
    (network.syncs).retain(|it| seen.insert(std::collections::BTreeSet::from_iter(it.clone())));
    for process in &mut network.processes {
        let invariants = process.locations.iter_mut().flat_map(|it| &mut it.0);
        invariants.for_each(|it| it.variable = false);
        for edge in &mut process.edges {
            edge.comparisons
                .iter_mut()
                .for_each(|it| it.variable = false);
            if let Some((channel, sends)) = edge.action.as_mut().filter(|_| calm) {
                // The urgent channels come last.
                *channel %= if network.features.channels { 2 } else { 4 };
                edge.unless = edge.unless.filter(|_| *sends);
            }
            for change in &mut edge.changes {
                if let Change::Clock(_, _, value) = change {
                    *value = 0;
                }
            }
        }
    }
}

/// Marks a location of a process as accepting, in either format.
fn accepting(text: &str, process: usize, location: &str) -> String {
    let (head, tail) = text.split_at(text.find(&format!("P{process}")).unwrap());
    let (tck, xml) = (
        format!("location:P{process}:{location}{{"),
        format!("<name>{location}</name>"),
    );
    let comment = "<label kind='comments'>labels: accepting</label>";
    let tail = tail.replacen(&format!("{tck}}}"), &format!("{tck}labels: accepting}}"), 1);
    head.to_owned() + &tail.replacen(&xml, &(xml.clone() + comment), 1)
}
