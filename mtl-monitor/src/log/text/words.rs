//! Finds a formula's names in a message: as words, which makes them true, and as `name=value`.

use super::wording::{Neighbours, Wording};
use crate::log::lines::text;
use crate::log::names::without_sample;
use crate::log::number::Numbers;
use crate::log::signals::{Signals, is_unit};
use mtl_core::text::quoted;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

/// One way to write a signal's name.
struct Spelling {
    signal: usize,
    written: String,
    /// `a` and `A` are two names if the formula has both.
    keeps_case: bool,
    /// For `cell[2]`, the word is `cell`, and this is the place in the list after it.
    element: Option<usize>,
}

pub struct Words {
    spellings: Vec<Spelling>,
    /// For each byte, the places of the spellings that start with it in either case.
    by_first_byte: Box<[Vec<usize>; 256]>,
    /// The signals that are looked for.
    signals: Vec<usize>,
    numbers: Numbers,
    /// The signals that got a value in this message, and where that stands.
    valued: Vec<(usize, Range<usize>)>,
    /// For each signal, the first message that named it.
    wordings: Vec<Option<Wording>>,
    /// For each signal, the first message that may have been misread.
    doubts: BTreeMap<usize, String>,
}

pub(super) fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether the text next to a word carries it on. `outward` walks away from the word.
/// In `motor.temp` and `link.rs`, the dot joins two words.
fn joins(mut outward: impl Iterator<Item = char>) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    match outward.next() {
        Some('.') => outward.next().is_some_and(is_letter),
        next => next.is_some_and(is_letter),
    }
}

fn stands_alone(message: &[u8], word: &Range<usize>) -> bool {
    // So many bytes hold a dot and any one character.
    const NEAR: usize = 5;
    let before = &message[word.start.saturating_sub(NEAR)..word.start];
    let after = &message[word.end..message.len().min(word.end + NEAR)];
    let is_gap =
        |next: Option<&u8>| next.is_none_or(|&it| it.is_ascii() && it != b'.' && !is_letter(it));
    if is_gap(before.last()) && is_gap(after.first()) {
        return true;
    }
    let (before, after) = (
        String::from_utf8_lossy(before),
        String::from_utf8_lossy(after),
    );
    !joins(before.chars().rev()) && !joins(after.chars())
}

/// The place of the value that starts at or after `from`.
fn value_at(message: &[u8], from: usize) -> Range<usize> {
    let mut rest = message[from..].trim_ascii_start();
    rest = rest.strip_prefix(b"Some(").unwrap_or(rest);
    let start = message.len() - rest.len();
    if let [quote @ (b'"' | b'\''), inner @ ..] = rest {
        return start + 1..start + 1 + inner.iter().take_while(|it| *it != quote).count();
    }
    // `71,5` must not pass for 71.
    let is_in_number = |at: usize| {
        let digit_at = |at: usize| rest.get(at).is_some_and(u8::is_ascii_digit);
        rest[at] == b',' && at > 0 && digit_at(at - 1) && digit_at(at + 1)
    };
    let token_end = |from: usize| {
        let ends = |&at: &usize| b" \t,;|()[]{}".contains(&rest[at]) && !is_in_number(at);
        let mut end = (from..rest.len()).find(ends).unwrap_or(rest.len());
        while end > from && matches!(rest[end - 1], b'.' | b':' | b'!') {
            end -= 1;
        }
        end
    };
    let mut end = token_end(0);
    if rest[..end].contains(&b'=') && start > from {
        // In `a= b=1`, that is the next name.
        end = 0;
    } else if rest[..end].last().is_some_and(u8::is_ascii_digit) && rest.get(end) == Some(&b' ') {
        let unit_end = token_end(end + 1);
        let unit = &rest[end + 1..unit_end];
        if unit.len() <= "bytes".len() && !unit.contains(&b'=') && is_unit(&text(unit)) {
            end = unit_end;
        }
    }
    start..start + end
}

/// The place of an element in the list `[1, 2, 3]` that starts at or after `from`.
fn element_at(message: &[u8], from: usize, index: usize) -> Option<Range<usize>> {
    let list = message[from..].trim_ascii_start().strip_prefix(b"[")?;
    let inner = &list[..list.iter().position(|&it| it == b']')?];
    let mut elements = inner.split(|&it| it == b',');
    let skipped: usize = elements.by_ref().take(index).map(|it| it.len() + 1).sum();
    let start = message.len() - list.len() + skipped;
    Some(start..start + elements.next()?.len())
}

impl Words {
    pub fn new(wanted: Vec<usize>, signals: &Signals, numbers: Numbers) -> Self {
        let mut cases = HashMap::<_, HashSet<_>>::new();
        for name in signals.names() {
            cases
                .entry(name.to_ascii_lowercase())
                .or_default()
                .insert(name);
        }
        let mut spellings = Vec::new();
        for &signal in &wanted {
            let name = &signals.names()[signal];
            let field = without_sample(name);
            let mut ways = vec![(name.as_str(), None)];
            ways.extend((field != name).then_some((field, None)));
            let indexed = field.strip_suffix(']').and_then(|it| it.rsplit_once('['));
            ways.extend(indexed.and_then(|(list, index)| Some((list, Some(index.parse().ok()?)))));
            ways.retain(|(written, _)| !written.is_empty());
            spellings.extend(ways.into_iter().map(|(written, element)| Spelling {
                signal,
                written: written.into(),
                keeps_case: cases[&name.to_ascii_lowercase()].len() > 1,
                element,
            }));
        }
        let starting_with = |byte: usize| {
            let starts = |&at: &usize| {
                spellings[at].written.as_bytes()[0].eq_ignore_ascii_case(&(byte as u8))
            };
            (0..spellings.len()).filter(starts).collect()
        };
        Self {
            by_first_byte: Box::new(std::array::from_fn(starting_with)),
            spellings,
            signals: wanted,
            numbers,
            valued: Vec::new(),
            wordings: vec![None; signals.names().len()],
            doubts: BTreeMap::new(),
        }
    }

    /// The first place from here on where a name may start.
    #[inline]
    fn next_start(&self, message: &[u8], from: usize) -> Option<usize> {
        (from..message.len()).find(|&at| {
            !self.by_first_byte[usize::from(message[at])].is_empty()
                && (at == 0 || !is_letter(message[at - 1]))
        })
    }

    /// Where this spelling ends, if it stands at `start`.
    #[inline]
    fn word_at(&self, message: &[u8], start: usize, spelling: usize) -> Option<Range<usize>> {
        let Spelling {
            written,
            keeps_case,
            ..
        } = &self.spellings[spelling];
        let word = start..start + written.len();
        let found = message.get(word.clone())?;
        let is_same = match keeps_case {
            true => found == written.as_bytes(),
            false => found.eq_ignore_ascii_case(written.as_bytes()),
        };
        (is_same && stands_alone(message, &word)).then_some(word)
    }

    /// Whether any of the names stands in a text.
    pub fn has_any(&self, message: &[u8]) -> bool {
        let next = |&start: &usize| self.next_start(message, start + 1);
        std::iter::successors(self.next_start(message, 0), next).any(|start| {
            let candidates = &self.by_first_byte[usize::from(message[start])];
            candidates
                .iter()
                .any(|&it| self.word_at(message, start, it).is_some())
        })
    }

    /// Sets the signals that a message mentions, and says whether there were any.
    #[inline]
    pub fn read(&mut self, message: &[u8], signals: &mut Signals) -> Result<bool, String> {
        let (mut from, mut any) = (0, false);
        self.valued.clear();
        while let Some(start) = (!self.signals.is_empty())
            .then(|| self.next_start(message, from))
            .flatten()
        {
            let first_byte = usize::from(message[start]);
            for candidate in 0..self.by_first_byte[first_byte].len() {
                let spelling = self.by_first_byte[first_byte][candidate];
                if let Some(word) = self.word_at(message, start, spelling) {
                    any |= self.read_word(message, word, spelling, signals)?;
                }
            }
            from = start + 1;
        }
        Ok(any)
    }

    fn read_word(
        &mut self,
        message: &[u8],
        word: Range<usize>,
        spelling: usize,
        signals: &mut Signals,
    ) -> Result<bool, String> {
        let spelling = &self.spellings[spelling];
        let signal = spelling.signal;
        let after = message[word.end..].trim_ascii_start();
        let from = message.len() - after.len() + 1;
        let value = match (after, spelling.element) {
            ([b'=', b'=' | b'>', ..] | [b':', b':', ..], _) => None,
            ([b'=' | b':', ..], Some(index)) => element_at(message, from, index),
            ([b'=', ..], None) => Some(value_at(message, from)),
            ([b':', ..], None) => Some(value_at(message, from)).filter(|value| {
                let rest = message[value.end..].trim_ascii_start();
                let is_whole = matches!(rest, [] | [b',' | b';' | b'}' | b')' | b'"', ..]);
                signals.looks_like_value(signal, &text(&message[value.clone()]), is_whole)
            }),
            _ => None,
        };
        let is_element = spelling.element.is_some();
        let earlier = self.valued.iter().position(|(it, _)| *it == signal);
        if let Some(value) = value {
            let cell = message[value.clone()].trim_ascii();
            if cell.is_empty() {
                return Ok(false);
            }
            let earlier = earlier.map(|at| self.valued.swap_remove(at).1);
            if earlier.is_some_and(|it| message[it].trim_ascii() != cell) {
                self.doubt(
                    signal,
                    message,
                    signals,
                    "has two values, and the last was taken",
                );
            }
            signals.set_cell(signal, cell, &mut self.numbers)?;
            self.valued.push((signal, value));
            return Ok(true);
        }
        // In `heater: temp=20`, a signal that has values elsewhere is just the name of a module.
        let is_module = after.starts_with(b":") && signals.has_had_value(signal);
        if signals.needs_value(signal) || is_element || is_module || earlier.is_some() {
            return Ok(false);
        }
        signals.set_named(signal);
        if !self.doubts.contains_key(&signal) {
            self.check_wording(signal, message, &word, signals);
        }
        Ok(true)
    }

    /// Doubts a message that has just made a signal true by naming it.
    fn check_wording(
        &mut self,
        signal: usize,
        message: &[u8],
        name: &Range<usize>,
        signals: &Signals,
    ) {
        let neighbours = Neighbours::of(message, name);
        let prose = neighbours.prose();
        let first = self.wordings[signal].as_ref();
        if first.is_some_and(|first| first.neighbours == prose) && !neighbours.has_zero() {
            return;
        }
        if neighbours.deny() {
            return self.doubt(signal, message, signals, "was read as true");
        }
        // In `req ack`, each name is an event of its own.
        let prose = prose.map(|word| if self.has_any(word) { &[][..] } else { word });
        match first {
            Some(first) if first.neighbours == prose => {}
            Some(first) => {
                let what = format!("was read as true, as it was in {}", first.message);
                self.doubt(signal, message, signals, &what);
            }
            None => {
                self.wordings[signal] = Some(Wording {
                    neighbours: prose.map(<[u8]>::to_vec),
                    message: quoted(&text(message)),
                });
            }
        }
    }

    #[cold]
    fn doubt(&mut self, signal: usize, message: &[u8], signals: &Signals, what: &str) {
        self.doubts.entry(signal).or_insert_with(|| {
            format!(
                "in {}, {} {what}: if that is wrong, give it a pattern with `--match`",
                quoted(&text(message)),
                quoted(&signals.names()[signal])
            )
        });
    }

    /// What may have been misspelt, or misread.
    pub fn warnings(&self, signals: &Signals) -> Vec<String> {
        let unseen = signals.unseen().filter(|it| self.signals.contains(it));
        let unseen = unseen.map(|signal| {
            let name = &signals.names()[signal];
            let form = match signals.needs_value(signal) {
                true => quoted(&format!("{name}=…")),
                false => format!("the word {}", quoted(name)),
            };
            format!("no line has {form}: check the spelling, or give a pattern with `--match`")
        });
        unseen.chain(self.doubts.values().cloned()).collect()
    }
}
