//! Puts the checker's answers about a spec and its models into words.

use super::{Finding, FindingKind};
use crate::check::checker::explained;
use crate::check::error::{printable, with_trace};
use crate::check::resolved::Resolved;
use crate::check::{Checker, Conformance, Error, Model, Place, Warning};
use mtl_core::check::Trigger;
use mtl_core::check::review::{Conflict, Doubt, End, Ranges, Remark, Setting};

pub(super) struct Report<'a> {
    pub spec: &'a Resolved,
    pub checker: &'a Checker,
    pub findings: &'a mut Vec<Finding>,
}

impl Report<'_> {
    /// Without a setting, it is about the defaults of any calibration values.
    pub fn remark(&mut self, remark: &Remark, setting: Option<&Setting>) {
        let length = self.checker.length();
        let mut finding = match remark {
            Remark::Conflict(conflict) => self.conflict(conflict),
            Remark::CannotFail {
                property,
                impossible_trigger,
            } => {
                let name = self.name(*property);
                let mut message = format!("{name} cannot fail: every {length} trace meets it");
                if let Some(trigger) = impossible_trigger {
                    message += &format!(", since its trigger `{trigger}` can never occur");
                }
                self.warning(FindingKind::CannotFail, &[*property], &message)
            }
            Remark::NeverTriggered {
                trigger,
                prevented_by,
                is_unwritten,
            } => {
                let reason = match &prevented_by[..] {
                    [] => String::new(),
                    set => format!(" without violating {}", self.list(set)),
                };
                let (premise, name) = (&trigger.premise, self.name(trigger.conjunct));
                let message = format!("the trigger `{premise}` of {name} can never occur{reason}");
                Finding {
                    is_deniable: !is_unwritten,
                    ..self.warning(FindingKind::NeverTriggered, &[trigger.conjunct], &message)
                }
            }
            Remark::Implied { property, by } => {
                let message = format!("{} is implied by {}", self.name(*property), self.list(by));
                self.warning(FindingKind::Implied, &[*property], &message)
            }
            Remark::Open {
                doubt,
                properties,
                cause,
            } => {
                let names: Vec<_> = properties.iter().map(|&it| self.name(it)).collect();
                let any = names.join(" or ");
                let question = match doubt {
                    Doubt::CanBeMet => format!("{} can be met", self.list(properties)),
                    Doubt::CanFail => format!("{any} can fail"),
                    Doubt::CanBeTriggered => format!("{any} can be triggered"),
                    Doubt::IsImplied => format!("{any} is implied by the others"),
                };
                let message = format!("it is unknown whether {question}: {cause}");
                self.warning(FindingKind::Undecided, properties, &message)
            }
        };
        if let Some(setting) = setting {
            finding.text += &printable(&format!(" ({})", self.setting(setting)));
        }
        self.findings.push(finding);
    }

    /// As in "with TRIP = 5ms and REST = 1s".
    fn setting(&self, setting: &Setting) -> String {
        let given = self
            .spec
            .ranges
            .iter()
            .zip(setting)
            .filter_map(|(range, end)| {
                let value = match (*end)? {
                    End::Least => range.least,
                    End::Most => range.most,
                };
                Some(format!("{} = {value}", range.name))
            });
        match given.collect::<Vec<_>>().join(" and ") {
            none if none.is_empty() => "across the calibration values' ranges".into(),
            values => format!("with {values}"),
        }
    }

    fn conflict(&self, conflict: &Conflict) -> Finding {
        let (set, length) = (&conflict.properties, self.checker.length());
        let together = format!(
            "{} conflict: no {length} trace meets them all",
            self.list(set)
        );
        let message = match set[..] {
            [only] => format!("{} can never be met by any {length} trace", self.name(only)),
            _ if conflict.minimal => format!("{together}, and each is needed for that"),
            _ => together,
        };
        self.error(FindingKind::Conflict, set, &message)
    }

    /// Reports each property that the model is not shown to meet.
    pub fn model(&mut self, model: &Model, properties: &[usize], ranges: &Ranges) {
        for text in model.warnings() {
            self.findings.push(about_model(model, text.clone()));
        }
        for &property in properties {
            for finding in self.conformance(model, property, ranges) {
                if !self.findings.contains(&finding) {
                    self.findings.push(finding);
                }
            }
        }
    }

    fn conformance(&self, model: &Model, property: usize, ranges: &Ranges) -> Vec<Finding> {
        let subject = (model.file()).map_or("the model".into(), |it| it.display().to_string());
        let (mut name, only) = (self.name(property), &[property]);
        let outcome = self.checker.search_model(&self.spec.select(only), model);
        let outcome = outcome.and_then(|mut outcome| {
            if matches!(outcome.verdict, Conformance::Holds) {
                let failure = ranges.check(property, model, &self.checker.options);
                if let Some((setting, other)) = failure.map_err(Error::of_search)? {
                    name += &format!(" ({})", self.setting(&setting));
                    outcome.verdict = other.verdict;
                }
            }
            Ok(outcome)
        });
        let outcome = match outcome {
            Ok(outcome) => outcome,
            Err(error) => {
                let message = format!("{name} cannot be checked: {error}");
                return vec![self.error(FindingKind::Error(error.kind()), only, &message)];
            }
        };
        let mut findings = Vec::new();
        match &outcome.verdict {
            Conformance::Holds => {}
            Conformance::Violated(run) => {
                let headline = format!("{subject} violates {name} in this run:");
                let mut finding = self.error(FindingKind::Violated, only, &headline);
                finding.text = with_trace(&finding.text, run);
                findings.push(finding);
            }
            Conformance::Unknown(cause) => {
                let message = format!("it is unknown whether {subject} meets {name}: {cause}");
                findings.push(self.error(FindingKind::Undecided, only, &message));
            }
        }
        let warnings = outcome.warnings.iter().map(|it| (it, true));
        for (warning, is_deniable) in warnings.chain(outcome.cautions.iter().map(|it| (it, false)))
        {
            let about_property = |kind| self.warning(kind, only, &format!("in {subject}, "));
            let mut finding = match warning {
                Warning::NoBehaviour => about_model(model, printable(&format!("{subject}: "))),
                Warning::NeverTriggered { .. } => about_property(FindingKind::NeverTriggered),
                Warning::Unchecked(_) => about_property(FindingKind::Undecided),
                _ => about_property(FindingKind::DoubtfulModel),
            };
            finding.text += &explained(warning);
            finding.is_deniable = is_deniable;
            findings.push(finding);
        }
        let says_nothing = (outcome.warnings.iter()).any(|it| matches!(it, Warning::NoBehaviour));
        if matches!(outcome.verdict, Conformance::Holds) && !says_nothing {
            findings.extend(self.unwritten_triggers(model, &subject, property));
        }
        findings
    }

    /// Advice on each `!a || b` whose `a` never occurs in the model.
    fn unwritten_triggers(&self, model: &Model, subject: &str, property: usize) -> Vec<Finding> {
        let mut triggers = self.spec.select(&[property]).unwritten_triggers();
        let plain = self.checker.clone().allow_vacuity();
        triggers.retain(|trigger| {
            let is_absent = || plain.search_model(&trigger.occurs.negated(), model);
            self.checker.options.warnings
                && is_absent().is_ok_and(|it| matches!(it.verdict, Conformance::Holds))
        });
        let advice = |trigger: &Trigger| {
            let (premise, name) = (&trigger.premise, self.name(property));
            let message = format!(
                "in {subject}, {name} holds only because its trigger `{premise}` never occurs"
            );
            Finding {
                is_deniable: false,
                ..self.warning(FindingKind::NeverTriggered, &[property], &message)
            }
        };
        triggers.iter().map(advice).collect()
    }

    fn warning(&self, kind: FindingKind, properties: &[usize], message: &str) -> Finding {
        let first = properties.first();
        Finding {
            kind,
            is_error: false,
            is_deniable: true,
            properties: self.spec.names_of(properties),
            place: first.and_then(|&at| self.spec.places[at].clone()),
            text: printable(&match first.and_then(|&at| self.line(at)) {
                Some(line) => format!("{line}: {message}"),
                None => message.into(),
            }),
        }
    }

    fn error(&self, kind: FindingKind, properties: &[usize], message: &str) -> Finding {
        Finding {
            is_error: true,
            ..self.warning(kind, properties, message)
        }
    }

    /// `file:line`, if the property came from a file.
    fn line(&self, property: usize) -> Option<String> {
        let place = self.spec.places[property].as_ref()?;
        Some(format!(
            "{}:{}",
            place.file.as_ref()?.display(),
            place.line?
        ))
    }

    fn name(&self, property: usize) -> String {
        format!("`{}`", self.spec.claim.automata().conjuncts[property].name)
    }

    /// As in "`a` (x.mtl:1), `b` (x.mtl:2) and `c` (x.mtl:3)".
    fn list(&self, properties: &[usize]) -> String {
        let placed = |&at: &usize| match self.line(at) {
            Some(line) => format!("{} ({line})", self.name(at)),
            None => self.name(at),
        };
        let names: Vec<_> = properties.iter().map(placed).collect();
        match &names[..] {
            [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
            _ => names.concat(),
        }
    }
}

/// A warning that concerns no property.
fn about_model(model: &Model, text: String) -> Finding {
    Finding {
        kind: FindingKind::DoubtfulModel,
        is_error: false,
        is_deniable: true,
        properties: Vec::new(),
        place: model.file().map(Place::of_file),
        text,
    }
}
