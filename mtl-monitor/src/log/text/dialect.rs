//! Where each logger puts the time and the message in a line.
//!
//! ```text
//! [00:00:01.020,000] <inf> app: ack                       Zephyr
//! I (318) link: got reply                                 ESP-IDF
//! (1769781969.200000) can0 101#01                         candump
//! 0.031000 INFO  ack id=1                                 defmt, and `tracing`
//! 0.031000 [INFO ] ack id=1 (app src/link.rs:57)          probe-rs
//! 14:06:09.197 -> ack                                     any line that starts with a time
//! ```

use super::can::Frame;
use memchr::{memchr_iter, memrchr};

/// The loggers that need no option, from the most distinct to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Zephyr,
    EspIdf,
    Candump,
    Defmt,
    /// A date, a time of day, or a number in brackets, at the start of the line.
    Stamped,
    /// A bare number at the start of the line. A table's rows look the same.
    Numbered,
}

/// The parts of a line that has a time.
#[derive(Clone, Copy)]
pub struct Timed<'a> {
    pub time: &'a [u8],
    pub message: &'a [u8],
}

impl Dialect {
    pub const ALL: [Self; 6] = [
        Self::Zephyr,
        Self::EspIdf,
        Self::Candump,
        Self::Defmt,
        Self::Stamped,
        Self::Numbered,
    ];

    /// Splits a line that has no colour codes. The time may still be malformed.
    #[inline]
    pub fn split(self, line: &[u8]) -> Option<Timed<'_>> {
        let timed = match self {
            Self::Zephyr => zephyr(line),
            Self::EspIdf => esp_idf(line),
            Self::Candump => candump(line),
            Self::Defmt => defmt(line),
            Self::Stamped => stamped(line),
            Self::Numbered => numbered(line),
        };
        timed.filter(|it| it.time.first().is_some_and(u8::is_ascii_digit))
    }
}

/// The text before a byte, and that after it.
fn split_at_first(text: &[u8], byte: u8) -> Option<(&[u8], &[u8])> {
    let at = text.iter().position(|&it| it == byte)?;
    Some((&text[..at], &text[at + 1..]))
}

/// A shell's prompt, or the end of a `printk`, may stand before the time.
fn zephyr(line: &[u8]) -> Option<Timed<'_>> {
    memchr_iter(b']', line).find_map(|close| {
        let message = &line[close + 1..];
        let level = message.strip_prefix(b" <")?.get(..4)?;
        let open = matches!(level, b"err>" | b"wrn>" | b"inf>" | b"dbg>")
            .then(|| memrchr(b'[', &line[..close]))??;
        let time = line[open + 1..close].trim_ascii_start();
        Some(Timed { time, message })
    })
}

/// The longest time of ESP-IDF is `26-01-30 14:06:09.197`.
const MAX_TIME_BYTES: usize = 32;

/// A terminal's own time, or the end of a `printf`, may stand before the level.
fn esp_idf(line: &[u8]) -> Option<Timed<'_>> {
    memchr_iter(b'(', line).find_map(|open| {
        let [.., b'E' | b'W' | b'I' | b'D' | b'V', b' '] = line[..open] else {
            return None;
        };
        let rest = &line[open + 1..];
        let (time, _) = split_at_first(&rest[..rest.len().min(MAX_TIME_BYTES)], b')')?;
        let message = rest[time.len() + 1..].strip_prefix(b" ")?;
        let is_time = time.iter().all(|byte| b"0123456789:.- ".contains(byte));
        (is_time && message.contains(&b':')).then_some(Timed { time, message })
    })
}

fn candump(line: &[u8]) -> Option<Timed<'_>> {
    let (time, message) = split_at_first(line.trim_ascii_start().strip_prefix(b"(")?, b')')?;
    Frame::read(message).map(|_| Timed { time, message })
}

fn defmt(line: &[u8]) -> Option<Timed<'_>> {
    let Timed { time, message } = numbered(line)?;
    let level = message.trim_ascii_start();
    let is_one_line = level.starts_with(b"[");
    let level = &level[usize::from(is_one_line)..];
    let length = level
        .iter()
        .take_while(|it| it.is_ascii_uppercase())
        .count();
    let is_level = matches!(
        &level[..length],
        b"TRACE" | b"DEBUG" | b"INFO" | b"WARN" | b"ERROR"
    );
    // `println!` has no level. Six decimal places tell its lines from others that start with a number.
    let has_microseconds = time.iter().rev().position(|&it| it == b'.') == Some(6);
    let is_printed = level.starts_with(b"<lvl>")
        || has_microseconds
            && !time.contains(&b':')
            && level.first().is_some_and(u8::is_ascii_alphabetic);
    let message = if is_one_line {
        without_location(message)
    } else {
        message
    };
    // The host's own remarks have no time of the device.
    ((is_level || is_printed) && !message.ends_with(b"(HOST)")).then_some(Timed { time, message })
}

/// Drops the `(app src/link.rs:57)` at the end of a message.
fn without_location(message: &[u8]) -> &[u8] {
    let location = || {
        let inner = message.trim_ascii_end().strip_suffix(b")")?;
        let path = &inner[..memrchr(b':', inner)?];
        memrchr(b'(', path.strip_suffix(b".rs")?)
    };
    &message[..location().unwrap_or(message.len())]
}

fn stamped(line: &[u8]) -> Option<Timed<'_>> {
    let line = line.trim_ascii_start();
    let [b'[' | b'(', inner @ ..] = line else {
        return numbered(line).filter(|it| it.time.contains(&b':'));
    };
    let inner = inner.trim_ascii_start();
    let (time, message) = inner.split_at(time_length(inner));
    let is_closed = matches!(message.trim_ascii_start(), [b']' | b')', ..]);
    // `env_logger` has the level inside the brackets.
    (is_closed || time.contains(&b':') && message.starts_with(b" "))
        .then_some(Timed { time, message })
}

fn numbered(line: &[u8]) -> Option<Timed<'_>> {
    let line = line.trim_ascii_start();
    let (time, message) = line.split_at(time_length(line));
    matches!(message, [b' ' | b'\t', ..] | [b':', b' ' | b'\t', ..])
        .then_some(Timed { time, message })
}

/// How many bytes at the start of a text belong to a time: `12.5`, `12ms`, `2026-01-30 14:06:09Z`.
fn time_length(text: &[u8]) -> usize {
    let run = |from: usize, belongs: fn(&u8) -> bool| {
        from + text[from..].iter().take_while(|it| belongs(it)).count()
    };
    let is_inside = |byte: &u8| matches!(byte, b'0'..=b':' | b'+'..=b'/' | b'T');
    let mut end = run(0, is_inside);
    let is_date = end == 10 && text[..end].iter().filter(|it| !it.is_ascii_digit()).count() == 2;
    if is_date && matches!(text[end..], [b' ', b'0'..=b'9', _, b':', ..]) {
        end = run(end + 1, is_inside);
    }
    end -= usize::from(text[..end].ends_with(b":"));
    // A unit or a zone, which may follow a space.
    let start = end + usize::from(text[end..].starts_with(b" "));
    let word_end = run(start, u8::is_ascii_alphabetic);
    let is_whole_word = matches!(
        text[word_end..],
        [] | [b' ' | b'\t' | b']' | b')' | b':', ..]
    );
    match &text[start..word_end] {
        b"ms" | b"us" | b"ns" | b"UTC" | b"AM" | b"PM" if is_whole_word => word_end,
        b"s" | b"Z" if start == end => word_end,
        _ => end,
    }
}

/// What a line without a time says of the log around it.
#[derive(Clone, Copy, PartialEq)]
pub enum Remark {
    /// Where defmt's last message came from.
    Location,
    /// The logger lost messages.
    Loss,
    /// The ROM of an ESP32 greets.
    Reset,
    /// Zephyr, or a kit that is built on it, greets.
    Greeting,
    Other,
}

impl Remark {
    pub fn of(line: &[u8]) -> Self {
        let line = line.trim_ascii();
        let has = |part: &[u8]| memchr::memmem::find(line, part).is_some();
        // A Windows console shows `└─` as `ÔööÔöÇ`, so a location is also known by its end.
        let is_location = || {
            let path = memrchr(b':', line).map_or(line, |colon| &line[..colon]);
            path.ends_with(b".rs") && has(b" @ ")
        };
        if line.starts_with("└─".as_bytes()) || is_location() {
            Self::Location
        } else if has(b"messages dropped ---") || has(b"DROPCOUNT:") || has(b"malformed frame") {
            Self::Loss
        } else if has(b"rst:0x") {
            Self::Reset
        } else if has(b"*** Booting ") {
            Self::Greeting
        } else {
            Self::Other
        }
    }
}

/// Whether a message of ESP-IDF comes from its start-up code. That counts time by the cycles of
/// either core, at a clock speed that it changes on the way, so its times may go back.
pub fn is_esp_startup(message: &[u8]) -> bool {
    let tag = message.split(|byte| matches!(byte, b':' | b'.')).next();
    matches!(
        tag.unwrap_or_default(),
        b"boot"
            | b"boot_comm"
            | b"esp_image"
            | b"cpu_start"
            | b"heap_init"
            | b"spi_flash"
            | b"spiram"
            | b"psram"
    )
}

/// A line without the codes that colour it or move the cursor.
#[inline]
pub fn without_escapes<'a>(mut line: &'a [u8], plain: &'a mut Vec<u8>) -> &'a [u8] {
    const ESCAPE: u8 = 0x1b;
    if memchr::memchr2(ESCAPE, 0, line).is_none() {
        return line;
    }
    plain.clear();
    while let Some(at) = memchr::memchr2(ESCAPE, 0, line) {
        plain.extend_from_slice(&line[..at]);
        line = match &line[at..] {
            [ESCAPE, b'[', rest @ ..] => {
                let parameters = rest
                    .iter()
                    .take_while(|it| (b' '..=b'?').contains(it))
                    .count();
                rest.get(parameters + 1..).unwrap_or_default()
            }
            [ESCAPE, b'(', _, rest @ ..] | [ESCAPE, _, rest @ ..] | [_, rest @ ..] => rest,
            [] => &[],
        };
    }
    plain.extend_from_slice(line);
    plain
}
