//! Cuts JSON into its objects, without ever holding more than one.

use super::is_comment;
use crate::log::lines::{Lines, MAX_LINE_BYTES, text};
use crate::log::{Error, Next, is_filler};

pub struct Objects {
    /// Present unless each object has a line of its own.
    scanner: Option<Scanner>,
    /// The latest object, and its first line.
    pub bytes: Vec<u8>,
    pub line: u64,
}

/// Follows the brackets and strings of an array, or of objects that span lines.
#[derive(Default)]
struct Scanner {
    line: u64,
    after_return: bool,
    /// How many brackets of the object are open.
    depth: usize,
    in_string: bool,
    is_escaped: bool,
    in_comment: bool,
}

fn has_content(line: &str) -> bool {
    !is_filler(line) && !is_comment(line)
}

impl Objects {
    pub fn new(lines: &Lines) -> Self {
        let first = lines.ahead().map(text).find(|line| has_content(line));
        let is_whole =
            |line: &str| line.starts_with('{') && line.trim_end_matches(',').ends_with('}');
        let (line, after_return) = lines.place();
        let scanner = Scanner {
            line,
            after_return,
            ..Scanner::default()
        };
        Self {
            scanner: (!first.is_some_and(|line| is_whole(&line))).then_some(scanner),
            bytes: Vec::new(),
            line: 0,
        }
    }

    /// Moves to the next object, if it has arrived.
    pub fn advance(&mut self, lines: &mut Lines) -> Result<Next<()>, Error> {
        if self.scanner.is_some() {
            return self.scan(lines);
        }
        loop {
            let line = match lines.next()? {
                Next::Ready(line) => line,
                Next::Drained => return Ok(Next::Drained),
                Next::End => return Ok(Next::End),
            };
            let text = text(line.bytes);
            // Lines that were cut out of an array still have its signs.
            let object = text.trim_start_matches('[').trim_end_matches([',', ']']);
            if has_content(object) {
                object.as_bytes().clone_into(&mut self.bytes);
                self.line = line.number;
                return Ok(Next::Ready(()));
            }
        }
    }

    fn scan(&mut self, lines: &mut Lines) -> Result<Next<()>, Error> {
        let Some(scanner) = &mut self.scanner else {
            return Ok(Next::End);
        };
        let (mut taken, mut is_complete) = (0, false);
        for &byte in lines.unread_bytes() {
            taken += 1;
            let was_inside = scanner.depth > 0;
            scanner.take(byte)?;
            if !was_inside && scanner.depth > 0 {
                self.line = scanner.line;
                self.bytes.clear();
            }
            if was_inside || scanner.depth > 0 {
                self.bytes.push(byte);
            }
            is_complete = was_inside && scanner.depth == 0;
            if is_complete {
                break;
            }
        }
        lines.skip_bytes(taken);
        match (is_complete, lines.has_ended()) {
            _ if self.bytes.len() > MAX_LINE_BYTES => Err(Error::at(
                self.line,
                "the object is longer than the limit of 1 MiB. If it holds the events as a list, \
                 take them out, as in `jq .events`",
            )),
            (true, _) => Ok(Next::Ready(())),
            (false, false) => Ok(Next::Drained),
            (false, true) if scanner.depth == 0 => Ok(Next::End),
            (false, true) => Err(Error::at(
                self.line,
                "this is not a JSON object: it is never closed",
            )),
        }
    }
}

impl Scanner {
    fn take(&mut self, byte: u8) -> Result<(), Error> {
        let ends_line = byte == b'\r' || byte == b'\n' && !self.after_return;
        self.line += u64::from(ends_line);
        self.after_return = byte == b'\r';
        match byte {
            _ if self.in_comment => self.in_comment = !ends_line,
            _ if self.is_escaped => self.is_escaped = false,
            b'\\' if self.in_string => self.is_escaped = true,
            b'"' if self.depth > 0 => self.in_string = !self.in_string,
            _ if self.in_string => {}
            b'{' => self.depth += 1,
            b'}' if self.depth > 0 => self.depth -= 1,
            _ if self.depth > 0 => {}
            b'[' | b']' | b',' | b' ' | b'\t' | b'\r' | b'\n' | 0 | 0x1a => {}
            b'/' | b'#' | b'`' => self.in_comment = true,
            _ => return Err(Error::at(self.line, "this is not a JSON object")),
        }
        Ok(())
    }
}
