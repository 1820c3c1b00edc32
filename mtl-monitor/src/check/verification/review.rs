//! The questions that are asked of a spec's properties. Nothing is reported without a proof, and
//! what stays open is reported as open.

use super::Findings;
use super::search::{self, Answer};
use crate::check::checker::explained;
use crate::check::error::{printable, with_trace};
use crate::check::requirement::Resolved;
use crate::check::{Checker, Conformance, Error, Model, Unknown, Warning};
use mtl_core::check::Claim;
use std::time::Instant;

/// A search that can only give a warning gets this part of the timeout, and all of them together
/// the whole of it.
const ADVISORY_SHARE: u32 = 6;

pub(super) struct Review<'a> {
    spec: &'a Resolved,
    checker: &'a Checker,
    findings: &'a mut Findings,
    /// When the searches for warnings began, while they go on.
    advisory_since: Option<Instant>,
}

impl<'a> Review<'a> {
    pub fn new(spec: &'a Resolved, checker: &'a Checker, findings: &'a mut Findings) -> Self {
        Self {
            spec,
            checker,
            findings,
            advisory_since: None,
        }
    }

    fn all(&self) -> Vec<usize> {
        (0..self.spec.places.len()).collect()
    }

    /// Whether some trace meets the properties, and the extra claim if there is one.
    fn possible(&self, properties: &[usize], extra: Option<&Claim>) -> Result<Answer, Error> {
        let mut checker = self.checker.clone();
        if let Some((since, whole)) = self.advisory_since.zip(checker.options.timeout) {
            let Some(left) = whole.checked_sub(since.elapsed()) else {
                return Ok(Answer::Open(Unknown::Timeout(whole)));
            };
            checker = checker.timeout(left.min(whole / ADVISORY_SHARE));
        }
        search::possible(self.spec, properties, extra, &checker)
    }

    /// Drops from properties that no trace meets each one that this does not depend on. Also
    /// tells whether all that are left are known to be needed.
    fn minimal(
        &self,
        properties: &[usize],
        extra: Option<&Claim>,
    ) -> Result<(Vec<usize>, bool), Error> {
        let (mut kept, mut certain) = (properties.to_vec(), true);
        for &candidate in properties.iter().rev() {
            if !kept.contains(&candidate) {
                continue;
            }
            match self.possible(&without(&kept, &[candidate]), extra)? {
                Answer::No(fewer) => kept = fewer,
                Answer::Yes => {}
                Answer::Open(_) => certain = false,
            }
        }
        Ok((kept, certain))
    }

    /// One [minimal](Self::minimal) conflict, within one timeout.
    pub fn first_conflict(&mut self) -> Result<Option<(Vec<usize>, bool)>, Error> {
        let start = Instant::now();
        let Answer::No(conflict) = self.possible(&self.all(), None)? else {
            return Ok(None);
        };
        self.advisory_since = Some(start);
        self.minimal(&conflict, None).map(Some)
    }

    /// Reports properties that cannot be met, alone or together, and tells whether there are none.
    pub fn consistency(&mut self) -> Result<bool, Error> {
        let (mut rest, length) = (self.all(), self.checker.length());
        while let Some(conflict) = self.conflict(&rest)? {
            let (set, certain) = self.minimal(&conflict, None)?;
            let message = match (&set[..], certain) {
                ([only], _) => format!(
                    "{} can never be met by any {length} trace",
                    self.name(*only)
                ),
                (_, true) => format!(
                    "{} conflict: no {length} trace meets them all, and each is needed for that",
                    self.list(&set)
                ),
                (_, false) => format!(
                    "{} conflict: no {length} trace meets them all",
                    self.list(&set)
                ),
            };
            self.findings.errors.push(self.at(set[0], &message));
            rest = without(&rest, &set);
        }
        Ok(rest.len() == self.spec.places.len())
    }

    /// Some of the properties that no trace meets together.
    fn conflict(&mut self, properties: &[usize]) -> Result<Option<Vec<usize>>, Error> {
        let cause = match self.possible(properties, None)? {
            Answer::Yes => return Ok(None),
            Answer::No(conflict) => return Ok(Some(conflict)),
            Answer::Open(cause) => cause,
        };
        // A part of them may be small enough to decide.
        self.advisory_since = Some(Instant::now());
        let singles = properties.iter().map(|&it| vec![it]);
        let related = properties.iter().map(|&it| self.related(it, properties));
        let mut parts: Vec<_> = singles.chain(related).collect();
        parts.sort_by_key(|it| (it.len(), it.clone()));
        parts.dedup();
        let mut found = None;
        for part in parts.into_iter().filter(|it| it.len() < properties.len()) {
            if let Answer::No(conflict) = self.possible(&part, None)? {
                found = Some(conflict);
                break;
            }
        }
        self.advisory_since = None;
        if found.is_none() {
            let message = format!(
                "it is unknown whether {} can be met: {cause}",
                self.list(properties)
            );
            self.warn(properties[0], &message);
        }
        Ok(found)
    }

    /// The properties that share a name with this one.
    fn related(&self, property: usize, among: &[usize]) -> Vec<usize> {
        let formulas: Vec<_> = self.spec.claim.conjuncts().map(|it| it.1).collect();
        let own: Vec<_> = formulas[property].atoms().map(|it| &it.name).collect();
        let shares =
            |&at: &usize| at == property || formulas[at].atoms().any(|it| own.contains(&&it.name));
        among.iter().copied().filter(shares).collect()
    }

    /// Warns of properties that say nothing, or nothing new.
    pub fn usefulness(&mut self) -> Result<(), Error> {
        self.advisory_since = Some(Instant::now());
        let (all, mut open) = (self.all(), Vec::new());
        let mut idle = Vec::new();
        for &property in &all {
            match self.possible(&[], Some(&self.spec.select(&[property]).negated()))? {
                Answer::No(_) => {
                    let (name, length) = (self.name(property), self.checker.length());
                    self.warn(
                        property,
                        &format!("{name} cannot fail: every {length} trace meets it"),
                    );
                    idle.push(property);
                }
                Answer::Open(cause) => open.push((property, "can fail", cause)),
                Answer::Yes => {}
            }
        }
        let mut needed = without(&all, &idle);
        for trigger in self.spec.claim.triggers() {
            let property = trigger.conjunct;
            if !needed.contains(&property) {
                continue;
            }
            match self.possible(&needed, Some(&trigger.occurs))? {
                Answer::No(set) => {
                    let reason = match &self.minimal(&set, Some(&trigger.occurs))?.0[..] {
                        [] => String::new(),
                        set => format!(" without violating {}", self.list(set)),
                    };
                    let (premise, name) = (&trigger.premise, self.name(property));
                    self.warn(
                        property,
                        &format!("the trigger `{premise}` of {name} can never occur{reason}"),
                    );
                    idle.push(property);
                }
                Answer::Open(cause) => open.push((property, "can be triggered", cause)),
                Answer::Yes => {}
            }
        }
        // Of two equal properties only the later is reported, so all those reported can be deleted.
        for property in without(&all, &idle).into_iter().rev() {
            let (others, fails) = (
                without(&needed, &[property]),
                self.spec.select(&[property]).negated(),
            );
            match self.possible(&others, Some(&fails))? {
                Answer::No(set) => {
                    let set = self.list(&self.minimal(&set, Some(&fails))?.0);
                    self.warn(
                        property,
                        &format!("{} is implied by {set}", self.name(property)),
                    );
                    needed = others;
                }
                Answer::Open(cause) if !others.is_empty() => {
                    open.push((property, "is implied by the others", cause));
                }
                Answer::Open(_) | Answer::Yes => {}
            }
        }
        for same in open.chunk_by(|a, b| a.1 == b.1) {
            let (first, question, cause) = &same[0];
            let names: Vec<_> = same.iter().map(|it| self.name(it.0)).collect();
            let names = names.join(" or ");
            self.warn(
                *first,
                &format!("it is unknown whether {names} {question}: {cause}"),
            );
        }
        self.advisory_since = None;
        Ok(())
    }

    /// Reports each property that the model is not shown to meet.
    pub fn model(&mut self, model: &Model, properties: &[usize]) {
        self.findings.warnings.extend_from_slice(model.warnings());
        let subject = model
            .file()
            .map_or("the model".into(), |it| it.display().to_string());
        for &property in properties {
            let name = self.name(property);
            let outcome = match self
                .checker
                .search_model(&self.spec.select(&[property]), model)
            {
                Ok(outcome) => outcome,
                Err(error) => {
                    let message = format!("{name} cannot be checked: {error}");
                    self.findings.errors.push(self.at(property, &message));
                    continue;
                }
            };
            match &outcome.verdict {
                Conformance::Holds => {}
                Conformance::Violated(run) => {
                    let headline =
                        self.at(property, &format!("{subject} violates {name} in this run:"));
                    self.findings.errors.push(with_trace(&headline, run));
                }
                Conformance::Unknown(cause) => {
                    let message = format!("it is unknown whether {subject} meets {name}: {cause}");
                    self.findings.errors.push(self.at(property, &message));
                }
            }
            for warning in &outcome.warnings {
                let context = match warning {
                    Warning::NoBehaviour => printable(&format!("{subject}: ")),
                    _ => self.at(property, &format!("in {subject}, ")),
                };
                let text = context + &explained(warning);
                if !self.findings.warnings.contains(&text) {
                    self.findings.warnings.push(text);
                }
            }
        }
    }

    fn warn(&mut self, property: usize, message: &str) {
        self.findings.warnings.push(self.at(property, message));
    }

    fn at(&self, property: usize, message: &str) -> String {
        printable(&match &self.spec.places[property] {
            Some(place) => format!("{place}: {message}"),
            None => message.into(),
        })
    }

    fn name(&self, property: usize) -> String {
        format!("`{}`", self.spec.claim.automata().conjuncts[property].name)
    }

    /// As in "`a` (x.mtl:1), `b` (x.mtl:2) and `c` (x.mtl:3)".
    fn list(&self, properties: &[usize]) -> String {
        let placed = |&at: &usize| match &self.spec.places[at] {
            Some(place) => format!("{} ({place})", self.name(at)),
            None => self.name(at),
        };
        let names: Vec<_> = properties.iter().map(placed).collect();
        match &names[..] {
            [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
            _ => names.concat(),
        }
    }
}

fn without(properties: &[usize], dropped: &[usize]) -> Vec<usize> {
    let kept = properties.iter().filter(|it| !dropped.contains(it));
    kept.copied().collect()
}
