//! The words around a name in a message, which may show that it was not meant as the event.
//!
//! `ack` stands as a word in `ack id=7`, but also in `waiting for ack` and in `ack: timer started`.
//! No list of words catches all of those, so a name whose neighbours vary is doubted too.

use super::words::is_letter;
use crate::log::lines::text;
use crate::log::signals::Word;
use std::ops::Range;

/// The word on each side of a name, where that is prose. Either may be empty.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    before: &'a [u8],
    after: &'a [u8],
    /// Whether the word after it is a number or a key, as in `ack 7` and `ack id=7`.
    is_data_after: bool,
}

fn is_any(word: &[u8], of: &[&str]) -> bool {
    of.iter().any(|it| word.eq_ignore_ascii_case(it.as_bytes()))
}

impl<'a> Neighbours<'a> {
    #[inline]
    pub fn of(message: &'a [u8], name: &Range<usize>) -> Self {
        let head = message[..name.start].trim_ascii_end();
        let before = head.rsplit(|&it| !is_letter(it)).next().unwrap_or_default();
        let tail = match &message[name.end..] {
            [b':' | b'-', tail @ ..] | tail => tail.trim_ascii_start(),
        };
        let (after, rest) = tail.split_at(tail.iter().take_while(|&&it| is_letter(it)).count());
        Self {
            before,
            after,
            is_data_after: after.first().is_some_and(u8::is_ascii_digit) || rest.starts_with(b"="),
        }
    }

    /// As in `fault: 0`, which is worded like `fault: 3`.
    pub fn has_zero(self) -> bool {
        self.after == b"0"
    }

    /// Whether they say that the name is false: `no ack`, `ack failed`, `heater off`, `fault: 0`.
    pub fn deny(self) -> bool {
        const BEFORE: [&str; 9] = [
            "no",
            "not",
            "without",
            "missing",
            "missed",
            "lost",
            "for",
            "awaiting",
            "expecting",
        ];
        const AFTER: [&str; 10] = [
            "0", "not", "failed", "timeout", "timed", "missing", "missed", "lost", "disabled",
            "cleared",
        ];
        let is_key = self.is_data_after && !self.has_zero();
        let is_false =
            || self.after.len() > 1 && Word::of(&text(self.after)) == Some(Word::Truth(false));
        is_any(self.before, &BEFORE) || !is_key && (is_any(self.after, &AFTER) || is_false())
    }

    /// The two words, without those that vary among messages of one kind.
    #[inline]
    pub fn prose(self) -> [&'a [u8]; 2] {
        let levels = ["trace", "debug", "info", "warn", "warning", "error"];
        let is_data_before =
            self.before.first().is_some_and(u8::is_ascii_digit) || is_any(self.before, &levels);
        let unless = |is_data, word| if is_data { &[][..] } else { word };
        [
            unless(is_data_before, self.before),
            unless(self.is_data_after, self.after),
        ]
    }
}

/// How the first message with a name was worded.
#[derive(Clone)]
pub struct Wording {
    pub neighbours: [Vec<u8>; 2],
    pub message: String,
}
