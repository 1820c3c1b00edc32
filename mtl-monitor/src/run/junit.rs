//! An outcome for CI: a JUnit report with a test case for each property.

use super::text::verdict_word;
use super::{Outcome, Property};
use mtl_core::text::{counted, quoted, xml};

struct Case {
    name: String,
    /// Absent for one that passed.
    mark: Option<(Mark, String)>,
    details: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Failure,
    Error,
    Skipped,
}

impl Outcome {
    /// A JUnit XML report. What is [untested](Self::untested) is skipped, or fails if it was denied.
    pub fn junit(&self) -> String {
        let properties = self.properties.iter().enumerate();
        let mut cases: Vec<_> = properties.map(|(at, it)| self.case(at, it)).collect();
        cases.extend(self.unseen.iter().map(|name| Case {
            name: format!("{} is in the log", quoted(name)),
            mark: Some((self.mark_of_untested(), "never seen".into())),
            details: Vec::new(),
        }));
        report(&self.log_name, &cases, &self.warnings)
    }

    fn mark_of_untested(&self) -> Mark {
        match self.denies_untested {
            true => Mark::Failure,
            false => Mark::Skipped,
        }
    }

    fn case(&self, conjunct: usize, property: &Property) -> Case {
        let own = (self.explanations.iter()).filter(|it| it.conjunct == conjunct);
        let mut details = vec![verdict_word(property.verdict)];
        details.extend(own.flat_map(|it| it.text.lines()).map(String::from));
        details.extend(property.open_text());
        details.extend((property.closest_texts()).map(|call| format!("closest call: {call}")));
        let mark = if property.violations > 0 {
            Some((Mark::Failure, counted(property.violations, "violation")))
        } else if let (None, Some(reason)) = (property.verdict, &self.overflow) {
            Some((Mark::Error, reason.clone()))
        } else if self.is_untested(property) {
            Some((self.mark_of_untested(), "never triggered".into()))
        } else if self.is_cut_short && property.verdict != Some(crate::Verdict::Satisfied) {
            Some((Mark::Skipped, "the log was not read to its end".into()))
        } else {
            None
        };
        Case {
            name: property.name.clone(),
            mark,
            details,
        }
    }
}

/// The report of a log that got no verdict, so that CI shows no earlier report in its place.
pub fn junit_of_error(log_name: &str, message: &str) -> String {
    let case = Case {
        name: "the requirement and the log can be read".into(),
        mark: Some((Mark::Error, message.lines().next().unwrap_or("").into())),
        details: message.lines().map(String::from).collect(),
    };
    report(log_name, &[case], &[])
}

fn report(log_name: &str, cases: &[Case], warnings: &[String]) -> String {
    let lines = |lines: &[String]| Vec::from_iter(lines.iter().map(|it| xml(it))).join("\n");
    let marks = || cases.iter().flat_map(|case| &case.mark);
    let count = |wanted| marks().filter(|(mark, _)| *mark == wanted).count();
    let (tests, log_name) = (cases.len(), xml(log_name));
    let (failures, errors) = (count(Mark::Failure), count(Mark::Error));
    let counts = format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\"");
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"mtl\" {counts}>\n  \
         <testsuite name=\"{log_name}\" {counts} skipped=\"{}\">\n",
        count(Mark::Skipped)
    );
    for case in cases {
        let (name, details) = (xml(&case.name), lines(&case.details));
        let content = match &case.mark {
            Some((mark, message)) => {
                let tag = match mark {
                    Mark::Failure => "failure",
                    Mark::Error => "error",
                    Mark::Skipped => "skipped",
                };
                format!("<{tag} message=\"{}\">{details}</{tag}>", xml(message))
            }
            None => format!("<system-out>{details}</system-out>"),
        };
        text += &format!(
            "    <testcase name=\"{name}\" classname=\"{log_name}\">\n      {content}\n    </testcase>\n"
        );
    }
    if !warnings.is_empty() {
        text += &format!("    <system-err>{}</system-err>\n", lines(warnings));
    }
    text + "  </testsuite>\n</testsuites>\n"
}
