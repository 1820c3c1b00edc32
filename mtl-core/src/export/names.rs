//! Identifiers that every back end accepts.

use rustc_hash::{FxHashMap, FxHashSet};

/// How many characters of a user's name are kept.
const MAX_LENGTH: usize = 48;

/// The identifiers of one scope.
#[derive(Debug, Default)]
pub(super) struct Names {
    taken: FxHashSet<String>,
    /// The last suffix that was tried for each stem.
    suffixes: FxHashMap<String, usize>,
}

impl Names {
    /// A new identifier like `wish`. That must start with a letter, and a user's name must follow
    /// a prefix, so that it is no keyword.
    pub fn fresh(&mut self, wish: &str) -> String {
        let words = wish.split(|c: char| !c.is_ascii_alphanumeric());
        let mut stem = Vec::from_iter(words.filter(|it| !it.is_empty())).join("_");
        stem.truncate(MAX_LENGTH);
        if !stem.contains('_') && wish.contains('_') {
            stem.push('_');
        }
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        name
    }
}
