//! Cells that hold the value of an enum, or any other text.

use super::word::Word;
use crate::log::names::listed;
use mtl_core::data::same_text;
use mtl_core::text::quoted;
use std::collections::BTreeSet;

/// A column with more different cells than this holds no enum.
const MAX_CELLS: usize = 64;

/// The texts that a variable is declared to have, or is compared with.
#[derive(Clone, Debug, Default)]
pub struct Texts {
    pub known: Vec<String>,
    /// Whether it can have no others.
    pub is_declared: bool,
    /// The first different cells.
    cells: BTreeSet<String>,
}

/// `Fault` in `State::Fault`, in Python's `State.Fault` and in `Fault(3)`.
fn variant(cell: &str) -> &str {
    let path = cell.split(['(', '{']).next().unwrap_or(cell).trim_end();
    let is_path = path
        .chars()
        .all(|c| c.is_alphanumeric() || "_:.".contains(c));
    match path.rsplit_once("::").or_else(|| path.rsplit_once('.')) {
        Some((_, last)) if is_path && last.starts_with(char::is_alphabetic) => last,
        _ => path,
    }
}

/// `OVER_TEMP`, `over temp` and `OverTemp` have the same letters.
fn letters(text: &str) -> impl Iterator<Item = char> {
    let kept = text.chars().filter(|c| !"_- ".contains(*c));
    kept.flat_map(char::to_lowercase)
}

impl Texts {
    /// The known text that a cell stands for.
    pub fn find(&self, cell: &str) -> Option<&str> {
        let known = || self.known.iter().map(String::as_str);
        // In `-1` and `1_0`, the signs are no matter of style.
        let is_name = cell.starts_with(char::is_alphabetic);
        let same_letters = |cell: &str| {
            let mut fitting = known().filter(|it| is_name && letters(it).eq(letters(cell)));
            fitting.next().filter(|_| fitting.next().is_none())
        };
        (known().find(|it| same_text(it, cell)))
            .or_else(|| same_letters(cell))
            .or_else(|| same_letters(variant(cell)))
    }

    /// Whether a cell that is none of the known texts says that there is no value. `None` and `X`
    /// are likely values of an enum.
    pub fn is_missing(&self, cell: &str) -> bool {
        let may_be_value = ["none", "x", "z"].iter().any(|it| same_text(it, cell));
        Word::of(cell) == Some(Word::Missing) && (self.is_declared || !may_be_value)
    }

    pub fn remember(&mut self, cell: &str) {
        if !self.is_declared && self.cells.len() < MAX_CELLS && !self.cells.contains(cell) {
            self.cells.insert(cell.into());
        }
    }

    /// A known text that no cell has, and a cell that is one slip of the keyboard away from it.
    pub fn near_miss(&self) -> Option<(&str, &str)> {
        let cells = || self.cells.iter().map(String::as_str);
        let is_slip = |known: &str, cell: &str| {
            let [known, cell] = [known, variant(cell)].map(|it| String::from_iter(letters(it)));
            // `Stage1` and `Stage2` are two values, and so are `on` and `no`.
            let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
            (4..=64).contains(&known.len())
                && cell.len().abs_diff(known.len()) <= 1
                && digits(&known) == digits(&cell)
                && strsim::osa_distance(&known, &cell) == 1
        };
        let known = self.known.iter().map(String::as_str);
        let mut absent = known.filter(|&it| cells().all(|cell| self.find(cell) != Some(it)));
        let near = |known| cells().find(|cell| self.find(cell).is_none() && is_slip(known, cell));
        (absent.find_map(|known| Some((known, near(known)?))))
            .filter(|_| self.cells.len() < MAX_CELLS)
    }

    /// Fails for a text that is not among the declared ones.
    pub fn admit(&self, cell: &str) -> Result<(), String> {
        match self.is_declared {
            true => Err(format!(
                "{} is none of the declared values {}",
                quoted(cell),
                listed(&self.known)
            )),
            false => Ok(()),
        }
    }
}
