//! Finds the variables that a formula's names stand for, and puts split buses together.

use crate::log::names::{Directory, folded, listed, without_sample};
use mtl_core::text::quoted;
use std::collections::{HashMap, HashSet};

/// How many variables may fit the formula's names.
const MAX_MATCHES: usize = 100_000;
/// How many other names are kept for a message.
const MAX_LISTED: usize = 1000;

/// Where some or all of a signal's bits come from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub code: Vec<u8>,
    pub width: usize,
    /// One bit of a vector, counted from the right.
    pub bit: Option<usize>,
    /// The top bit of a Verilog `integer` is its sign.
    pub is_signed: bool,
    /// A Verilog `event` is true only at the times when it fires.
    pub is_pulse: bool,
}

/// A declaration of the indices from `left` to `right` of a name.
#[derive(Clone, PartialEq)]
struct Piece {
    left: i64,
    right: i64,
    /// It was declared as `data [3]`.
    is_lone_bit: bool,
    source: Source,
}

impl Piece {
    fn low(&self) -> i64 {
        self.left.min(self.right)
    }

    fn high(&self) -> i64 {
        self.left.max(self.right)
    }
}

/// All that one scope declares under one name.
struct Match {
    path: String,
    pieces: Vec<Piece>,
}

/// Only the variables that a name of the formula could mean are kept.
#[derive(Default)]
pub struct Variables {
    pub scopes: Vec<String>,
    /// Whether the simulator lists the bits of `[0:7]` from 0 on, as those of `[7:0]` from 7 on.
    /// Other programs may list any bus from 0 on.
    pub lists_bits_from_left: bool,
    wanted: HashSet<String>,
    /// Each vector of which a bit is wanted, and that bit's index.
    bits: Vec<(String, i64)>,
    matches: Vec<Match>,
    match_of_path: HashMap<String, usize>,
    pieces: usize,
    by_path: Directory,
    by_ending: Directory,
    names: Vec<String>,
}

/// `data[7:0]` as `data` and `7:0`.
fn split_index(name: &str) -> Option<(&str, &str)> {
    name.strip_suffix(']')?.rsplit_once('[')
}

impl Variables {
    pub fn new(wanted: &[String]) -> Self {
        let bit = |name: &String| {
            let (vector, index) = split_index(name)?;
            Some((folded(vector.rsplit('.').next()?), index.parse().ok()?))
        };
        let spellings = |name: &String| [folded(name), folded(without_sample(name))];
        Self {
            wanted: wanted.iter().flat_map(spellings).collect(),
            bits: wanted.iter().filter_map(bit).collect(),
            ..Self::default()
        }
    }

    pub fn declare(
        &mut self,
        kind: &str,
        width: &str,
        code: &str,
        words: &[String],
    ) -> Result<(), String> {
        let width: usize = width
            .parse()
            .map_err(|_| format!("{} is not a width", quoted(width)))?;
        let written = words.join(" ").replace(" [", "[");
        let written = written.strip_prefix('\\').unwrap_or(&written);
        let range = split_index(written).and_then(|(name, range)| {
            let (left, right) = range.split_once(':')?;
            Some((name, left.parse::<i64>().ok()?, right.parse::<i64>().ok()?))
        });
        let (name, left, right) = range.unwrap_or((written, (width as i64).saturating_sub(1), 0));
        let whole = Piece {
            left,
            right,
            is_lone_bit: false,
            source: Source {
                code: code.into(),
                width,
                bit: None,
                is_signed: matches!(kind, "integer" | "int" | "shortint" | "longint" | "byte"),
                is_pulse: kind == "event",
            },
        };
        self.offer_bits(name, &whole);
        let index = split_index(name).filter(|_| width == 1 && range.is_none());
        if let Some((bus, Ok(index))) = index.map(|(bus, index)| (bus, index.parse())) {
            let bit = Piece {
                left: index,
                right: index,
                is_lone_bit: true,
                source: whole.source.clone(),
            };
            self.offer(bus, bit);
        }
        self.offer(name, whole);
        if self.names.len() < MAX_LISTED {
            self.names.push(name.to_owned());
        }
        match self.pieces > MAX_MATCHES {
            true => Err(format!(
                "more than {MAX_MATCHES} variables fit the formula's names"
            )),
            false => Ok(()),
        }
    }

    /// Offers each wanted bit of a vector.
    fn offer_bits(&mut self, name: &str, vector: &Piece) {
        let key = folded(name);
        let is_inside =
            |index| vector.source.width > 1 && (vector.low()..=vector.high()).contains(index);
        let bits = (self.bits.iter()).filter(|(name, index)| *name == key && is_inside(index));
        for index in bits.map(|&(_, index)| index).collect::<Vec<_>>() {
            let bit = Piece {
                left: 0,
                right: 0,
                is_lone_bit: true,
                source: Source {
                    width: 1,
                    bit: Some(index.abs_diff(vector.right) as usize),
                    is_signed: false,
                    ..vector.source.clone()
                },
            };
            self.offer(&format!("{name}[{index}]"), bit);
        }
    }

    /// A variable answers to its name with any number of its innermost scopes before it.
    fn offer(&mut self, name: &str, piece: Piece) {
        let longest = self.wanted.iter().map(String::len).max().unwrap_or(0);
        let (mut path, mut scopes) = (name.to_owned(), self.scopes.iter().rev());
        let mut fitting = Vec::new();
        loop {
            let (key, outer) = (folded(&path), scopes.next());
            if self.wanted.contains(&key) {
                fitting.push((path.clone(), outer.is_none()));
            }
            match outer {
                Some(scope) if key.len() < longest => path = format!("{scope}.{path}"),
                _ => break,
            }
        }
        if fitting.is_empty() {
            return;
        }
        let scopes = self.scopes.iter().flat_map(|scope| [scope, "."]);
        let path: String = scopes.chain([name]).collect();
        let count = self.matches.len();
        let at = *self.match_of_path.entry(path.clone()).or_insert(count);
        if at == count {
            let pieces = Vec::new();
            self.matches.push(Match { path, pieces });
            for (ending, is_whole) in fitting {
                let directory = if is_whole {
                    &mut self.by_path
                } else {
                    &mut self.by_ending
                };
                directory.add(&ending, at);
            }
        }
        self.matches[at].pieces.push(piece);
        self.pieces += 1;
    }

    /// The sources of a name, from its most significant bits on.
    pub fn find(&self, name: &str, wanted: &[String]) -> Result<Vec<Source>, String> {
        let mut found = self.by_path.find(name, wanted);
        if found.is_empty() {
            found = self.by_ending.find(name, wanted);
        }
        let found: Vec<_> = found.into_iter().map(|at| &self.matches[at]).collect();
        let joined: Vec<_> = found.iter().map(|it| self.join(it)).collect();
        let name = quoted(name);
        match joined.first() {
            // One net has the same code in every scope that it passes through.
            Some(sources) if joined.iter().all(|other| other == sources) => sources.clone(),
            Some(_) => Err(format!(
                "{name} may be any of {}: write it with its scope",
                listed(found.iter().map(|it| &it.path))
            )),
            None => Err(format!(
                "there is no variable {name}: the variables are {}",
                listed(&self.names)
            )),
        }
    }

    fn join(&self, Match { path, pieces }: &Match) -> Result<Vec<Source>, String> {
        let is_listed_upwards = pieces.first().map(Piece::low) < pieces.last().map(Piece::low);
        let mut sorted: Vec<&Piece> = pieces.iter().collect();
        sorted.sort_by_key(|it| (it.low(), it.is_lone_bit));
        sorted.dedup();
        // A bit that is dumped beside its vector says nothing new.
        sorted.dedup_by(|bit, vector| {
            bit.is_lone_bit && !vector.is_lone_bit && bit.low() <= vector.high()
        });
        let abut = |pair: &[&Piece]| pair[0].high().checked_add(1) == Some(pair[1].low());
        if !sorted.windows(2).all(abut) {
            return Err(format!(
                "{} is declared several times, and the parts do not make one bus: name single \
                 bits, or rename one",
                quoted(path)
            ));
        }
        let starts_at_low_index = sorted.iter().any(|it| it.left < it.right)
            || self.lists_bits_from_left && is_listed_upwards;
        if !starts_at_low_index {
            sorted.reverse();
        }
        Ok(sorted.into_iter().map(|it| it.source.clone()).collect())
    }
}
