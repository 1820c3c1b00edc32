//! Finds the dump of a flight recorder in a file or a pipe, as bytes or as a line of text.
//!
//! A dump has no values of variables: it holds the truth of each atom as the device worked it out.
//! So it passes none of the stages of a log, and `run` replays it as it is.

mod recording;
mod tripwire;

pub use recording::{Call, Recording};
pub use tripwire::Tripwire;

use super::Error;
use super::lines::Lines;
use crate::recorder::layout::{MAGIC, TEXT_MARK};
use memchr::memmem;
use std::io::{self, Cursor, Read};

/// More than any monitor's ring.
const MAX_BYTES: usize = 80 << 20;
/// A serializer may write the dump's length before it.
const MAX_PREFIX: usize = 8;

/// How far to look for a dump among lines of text.
#[derive(Clone, Copy)]
pub struct Search {
    /// After this many bytes without one, there is none.
    pub limit: u64,
    /// A pipe may never end, so its first dump counts. A file must have only one.
    pub is_pipe: bool,
}

/// The dump in the input, if it has one.
pub fn find(mut input: Box<dyn Read>, search: Search) -> Result<Option<Recording>, Error> {
    let unreadable = |cause: io::Error| Error::whole(cause.to_string());
    let mut head = head(&mut input).map_err(unreadable)?;
    let opening = &head[..head.len().min(MAX_PREFIX + MAGIC.len())];
    let Some(start) = memmem::find(opening, &MAGIC) else {
        let lines = Lines::new(Box::new(Cursor::new(head).chain(input)))?;
        return in_text(lines, search);
    };
    (input.take(MAX_BYTES as u64).read_to_end(&mut head)).map_err(unreadable)?;
    check_size(head.len())?;
    (Recording::read(&head[start..]).map(Some)).map_err(Error::whole)
}

/// What has arrived, once that shows whether it starts as the bytes of a dump do. The first line of
/// a live log may be short, and must not be held back.
fn head(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let (mut head, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        let count = match input.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            read => read?,
        };
        head.extend(&chunk[..count]);
        let is_text = head.len() >= MAGIC.len() && head.iter().all(|it| (1..0x80).contains(it));
        if count == 0 || is_text || head.len() >= MAX_PREFIX + MAGIC.len() {
            return Ok(head);
        }
    }
}

fn check_size(bytes: usize) -> Result<(), Error> {
    match bytes > MAX_BYTES {
        true => Err(Error::whole(format!(
            "a dump has at most {} MiB",
            MAX_BYTES >> 20
        ))),
        false => Ok(()),
    }
}

fn in_text(lines: Lines, search: Search) -> Result<Option<Recording>, Error> {
    let mut scanner = Scanner { lines, line: 1 };
    if !scanner.skip_past_mark(search.limit)? {
        return Ok(None);
    }
    let (line, bytes) = (scanner.line, scanner.hexadecimal()?);
    if !search.is_pipe && scanner.skip_past_mark(u64::MAX)? {
        let cause = format!(
            "this is a second dump, after line {line}: give one alone, as in \
             `grep {TEXT_MARK} LOG | tail -1 | mtl run SPEC -`"
        );
        return Err(Error::at(scanner.line, cause));
    }
    (Recording::read(&bytes).map(Some)).map_err(|cause| Error::at(line, cause))
}

/// Reads text without cutting it into lines, since that of a dump can be very long.
struct Scanner {
    lines: Lines,
    line: u64,
}

impl Scanner {
    fn skip(&mut self, count: usize) {
        let skipped = &self.lines.unread_bytes()[..count];
        self.line += memchr::memchr_iter(b'\n', skipped).count() as u64;
        self.lines.skip_bytes(count);
    }

    /// Says whether there was a mark.
    fn skip_past_mark(&mut self, limit: u64) -> Result<bool, Error> {
        loop {
            let unread = self.lines.unread_bytes();
            if let Some(at) = memmem::find(unread, TEXT_MARK.as_bytes()) {
                self.skip(at + TEXT_MARK.len());
                return Ok(true);
            }
            if self.lines.has_ended() || self.lines.bytes_read() >= limit {
                return Ok(false);
            }
            self.skip(unread.len().saturating_sub(TEXT_MARK.len()));
            self.lines.fill()?;
        }
    }

    /// The bytes that the next digits stand for.
    fn hexadecimal(&mut self) -> Result<Vec<u8>, Error> {
        let mut digits = Vec::new();
        loop {
            let (unread, before) = (self.lines.unread_bytes(), digits.len());
            digits
                .extend((unread.iter()).map_while(|&it| Some(char::from(it).to_digit(16)? as u8)));
            let count = digits.len() - before;
            let is_over = count < unread.len() || self.lines.has_ended();
            self.skip(count);
            check_size(digits.len() / 2)?;
            if is_over {
                return Ok(digits
                    .chunks_exact(2)
                    .map(|it| it[0] * 16 + it[1])
                    .collect());
            }
            self.lines.fill()?;
        }
    }
}
