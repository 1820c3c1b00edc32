//! What TChecker answered, kept so that the comparison runs where TChecker is not installed.

use crate::own;
use mtl_core::checksum::Checksum;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

/// A file in `cases/tchecker`. Each line has the checksum of a question's text, and the answer.
pub struct Record {
    path: PathBuf,
    answers: BTreeMap<String, String>,
    is_live: bool,
}

impl Record {
    /// The answers as they were recorded.
    pub fn open(name: &str) -> Self {
        let mut record = Self::live(name);
        let text = std::fs::read_to_string(&record.path).expect(name);
        let lines = text.lines().map(|it| it.split_once('\t').expect("a tab"));
        record.answers = lines.map(|(key, it)| (key.into(), it.into())).collect();
        record.is_live = false;
        record
    }

    /// A record that asks TChecker each time.
    pub fn live(name: &str) -> Self {
        Self {
            path: own("tchecker").join(name).with_extension("tsv"),
            answers: BTreeMap::new(),
            is_live: true,
        }
    }

    /// The answer to a question, in one line. `ask` runs TChecker.
    pub fn answer(&mut self, question: &str, ask: impl FnOnce() -> String) -> &str {
        let mut checksum = Checksum::EMPTY;
        checksum.add(question.as_bytes());
        let key = format!("{:016x}", checksum.value());
        self.answers.entry(key).or_insert_with(|| {
            assert!(
                self.is_live,
                "no answer is recorded for this question. If its generator has changed, run the \
                 `live_` tests with TChecker on PATH and MTL_RECORD=1:\n{question}"
            );
            ask()
        })
    }

    /// Writes the answers of a live run to the file, if `MTL_RECORD` is set.
    pub fn close(self) {
        if self.is_live && std::env::var_os("MTL_RECORD").is_some() {
            let mut text = String::new();
            for (key, answer) in &self.answers {
                writeln!(text, "{key}\t{answer}").expect("a string takes any text");
            }
            std::fs::write(&self.path, text).expect("the record is written");
        }
    }

    /// Runs `case` with each of the first `count` seeds. A live run may be told to use others.
    pub fn seeded(&mut self, count: u64, mut case: impl FnMut(&mut Self, &mut crate::Rng)) {
        match self.is_live {
            true => crate::seeded(count, |rng| case(self, rng)),
            false => (0..count).for_each(|seed| case(self, &mut crate::Rng::with_seed(seed))),
        }
    }
}
