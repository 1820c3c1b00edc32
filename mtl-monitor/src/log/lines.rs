//! Cuts a file or a pipe into lines, however it was saved, in bounded memory.
//!
//! Only [`Lines::fill`] waits for input, so the caller can report what it knows before it waits.

use super::{Error, Next};
use encoding_rs::{Decoder, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io::{ErrorKind, Read};

/// The longest line that is read.
pub const MAX_LINE_BYTES: usize = 1 << 20;
const CHUNK_BYTES: usize = 1 << 16;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A line without its end.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: u64,
    pub bytes: &'a [u8],
}

/// A place between two lines.
#[derive(Clone, Copy)]
struct Bookmark {
    start: usize,
    after_return: bool,
    number: u64,
}

pub struct Lines {
    input: Box<dyn Read>,
    chunk: Vec<u8>,
    /// Present for UTF-16. Other encodings agree with ASCII, so they are cut as they are.
    decoder: Option<Decoder>,
    buffer: Vec<u8>,
    /// Where the next line starts, and where the last one did.
    start: usize,
    last_start: usize,
    /// The line at `start` has no end before this place.
    searched: usize,
    /// The last line ended in a CR, whose LF may be yet to come.
    after_return: bool,
    ended: bool,
    number: u64,
    bookmark: Option<Bookmark>,
    bytes_read: u64,
}

/// The place of the first CR or LF. A plain table's rows are so short that starting `memchr`
/// costs more than finding their end, so the first bytes are tested as one number.
#[inline(always)]
fn line_end(bytes: &[u8]) -> Option<usize> {
    const EACH_BYTE: u128 = u128::MAX / 0xff;
    if let Some(head) = bytes.first_chunk() {
        // Subtracting borrows from the top bit of the first byte that is no greater than CR.
        let head = u128::from_le_bytes(*head);
        let low = head.wrapping_sub(EACH_BYTE * u128::from(b'\r' + 1)) & !head & (EACH_BYTE << 7);
        let first = low.trailing_zeros() as usize / 8;
        if low != 0 && matches!(bytes[first], b'\n' | b'\r') {
            return Some(first);
        }
    }
    memchr::memchr2(b'\n', b'\r', bytes)
}

impl Lines {
    pub fn new(input: Box<dyn Read>) -> Result<Self, Error> {
        let mut lines = Self {
            input,
            chunk: vec![0; CHUNK_BYTES],
            decoder: None,
            buffer: Vec::new(),
            start: 0,
            last_start: 0,
            searched: 0,
            after_return: false,
            ended: false,
            number: 0,
            bookmark: None,
            bytes_read: 0,
        };
        while lines.buffer.len() < 4 && !lines.ended {
            lines.fill()?;
        }
        if let Some(encoding) = wide_encoding(&lines.buffer)? {
            let mut decoder = encoding.new_decoder_with_bom_removal();
            let head = std::mem::take(&mut lines.buffer);
            decode(&mut decoder, &head, lines.ended, &mut lines.buffer);
            lines.decoder = (!lines.ended).then_some(decoder);
        } else if lines.buffer.starts_with(BYTE_ORDER_MARK) {
            lines.buffer.drain(..BYTE_ORDER_MARK.len());
        }
        Ok(lines)
    }

    /// Waits for more input.
    pub fn fill(&mut self) -> Result<(), Error> {
        let done = self
            .bookmark
            .as_mut()
            .map_or(self.start, |it| std::mem::take(&mut it.start));
        self.buffer.drain(..done);
        self.searched -= done;
        self.start -= done;
        let length = loop {
            match self.input.read(&mut self.chunk) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => break read.map_err(|error| Error::whole(error.to_string()))?,
            }
        };
        self.bytes_read += length as u64;
        self.ended = length == 0;
        match &mut self.decoder {
            Some(decoder) => decode(decoder, &self.chunk[..length], self.ended, &mut self.buffer),
            None => self.buffer.extend_from_slice(&self.chunk[..length]),
        }
        Ok(())
    }

    /// The next line, if it has arrived.
    #[inline(always)]
    pub fn next(&mut self) -> Result<Next<Line<'_>>, Error> {
        if self.after_return && self.start < self.buffer.len() {
            self.after_return = false;
            self.start += usize::from(self.buffer[self.start] == b'\n');
            self.searched = self.start;
        }
        let found = line_end(&self.buffer[self.searched..]);
        let end = found.map_or(self.buffer.len(), |at| self.searched + at);
        if end - self.start > MAX_LINE_BYTES {
            return Err(too_long(self.number + 1));
        }
        if found.is_none() && (!self.ended || end == self.start) {
            self.searched = end;
            return Ok(if self.ended { Next::End } else { Next::Drained });
        }
        self.after_return = found.is_some() && self.buffer[end] == b'\r';
        self.last_start = self.start;
        self.start = end + usize::from(found.is_some());
        self.searched = self.start;
        self.number += 1;
        Ok(Next::Ready(Line {
            number: self.number,
            bytes: &self.buffer[self.last_start..end],
        }))
    }

    /// Waits for the next line, and gives its number and a copy of it.
    pub fn wait(&mut self) -> Result<Option<(u64, Vec<u8>)>, Error> {
        loop {
            match self.next()? {
                Next::Ready(line) => return Ok(Some((line.number, line.bytes.to_vec()))),
                Next::Drained => self.fill()?,
                Next::End => return Ok(None),
            }
        }
    }

    /// Puts back the line that the last call gave.
    pub fn unread(&mut self) {
        (self.start, self.searched) = (self.last_start, self.last_start);
        self.after_return = false;
        self.number -= 1;
    }

    /// Keeps all lines from here on, until [`rewind`](Self::rewind) comes back to them.
    pub fn bookmark(&mut self) {
        self.bookmark = Some(Bookmark {
            start: self.start,
            after_return: self.after_return,
            number: self.number,
        });
    }

    pub fn rewind(&mut self) {
        if let Some(Bookmark {
            start,
            after_return,
            number,
        }) = self.bookmark.take()
        {
            (self.start, self.searched) = (start, start);
            (self.after_return, self.number) = (after_return, number);
        }
    }

    /// The whole lines that have arrived and were not read yet.
    pub fn ahead(&self) -> impl Iterator<Item = &[u8]> {
        let rest = &self.buffer[self.start..];
        let whole = match self.ended {
            true => rest.len(),
            false => memchr::memrchr2(b'\n', b'\r', rest).unwrap_or(0),
        };
        rest[..whole].split(|byte| matches!(byte, b'\n' | b'\r'))
    }

    /// Waits for more to come [`ahead`](Self::ahead), unless the input has ended or much is there.
    pub fn look_further(&mut self) -> Result<bool, Error> {
        let has_room = !self.ended && self.buffer.len() - self.start < CHUNK_BYTES;
        if has_room {
            self.fill()?;
        }
        Ok(has_room)
    }

    /// All that has arrived and was not read yet, for a reader that has no use for lines.
    pub fn unread_bytes(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Takes the first of the [`unread_bytes`](Self::unread_bytes). It counts no lines.
    pub fn skip_bytes(&mut self, count: usize) {
        self.start += count;
        self.searched = self.start;
    }

    /// The number of the next line, and whether an LF before it belongs to the last one.
    pub fn place(&self) -> (u64, bool) {
        (self.number + 1, self.after_return)
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }
}

pub fn too_long(line: u64) -> Error {
    let limit = MAX_LINE_BYTES >> 20;
    Error::at(line, format!("it is longer than the limit of {limit} MiB"))
}

/// UTF-8, or else Windows-1252, without the space around it.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    let padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}');
    match std::str::from_utf8(bytes) {
        Ok(text) => text.trim_matches(padding).into(),
        Err(_) => {
            let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
            text.trim_matches(padding).to_owned().into()
        }
    }
}

fn wide_encoding(head: &[u8]) -> Result<Option<&'static Encoding>, Error> {
    let refuse = |cause: &str| Err(Error::whole(cause));
    // A serial line gives a few zero bytes when the device starts. Wide text is full of them.
    let is_narrow = memchr::memchr_iter(0, head).count() * 4 < head.len();
    match head {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => refuse(
            "this is a spreadsheet or an archive (.xlsx, .sr, .sal), not text: export it as CSV \
             or VCD",
        ),
        [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', b'X', ..] => refuse(
            "the file is compressed: unpack it into a pipe, as in `zcat FILE | mtl run SPEC -`",
        ),
        [0xff, 0xfe, first, second, ..] if [*first, *second] != [0, 0] => Ok(Some(UTF_16LE)),
        [0xfe, 0xff, ..] => Ok(Some(UTF_16BE)),
        _ if is_narrow => Ok(None),
        [_, _, 0, 0, ..] | [0, 0, ..] => refuse("this is binary data or UTF-32: save it as UTF-8"),
        // A log starts with an ASCII character, so a zero byte gives UTF-16 away.
        [0xff, 0xfe, ..] | [_, 0, _, 0, ..] => Ok(Some(UTF_16LE)),
        [0, _, 0, _, ..] => Ok(Some(UTF_16BE)),
        _ => Ok(None),
    }
}

fn decode(decoder: &mut Decoder, bytes: &[u8], last: bool, into: &mut Vec<u8>) {
    let room = decoder.max_utf8_buffer_length(bytes.len());
    let mut text = String::with_capacity(room.expect("a chunk is small"));
    _ = decoder.decode_to_string(bytes, &mut text, last);
    into.extend_from_slice(text.as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A pipe that gives one byte at a time.
    struct Trickle(std::vec::IntoIter<u8>);

    impl Read for Trickle {
        fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
            Ok(self.0.next().map(|byte| into[0] = byte).iter().count())
        }
    }

    #[test]
    fn lines_do_not_depend_on_how_the_bytes_arrive() {
        let saved = "\u{feff}µs\r\n\r\n😀\rb\n\nc";
        let wide = |unit: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(unit).collect();
        for bytes in [saved.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
            let mut lines = Lines::new(Box::new(Trickle(Vec::into_iter(bytes)))).unwrap();
            for expected in (1..).zip(["µs", "", "😀", "b", "", "c"].map(Vec::from)) {
                assert_eq!(lines.wait().unwrap().as_ref(), Some(&expected));
                lines.unread();
                assert_eq!(lines.wait().unwrap(), Some(expected));
            }
            assert_eq!(lines.wait().unwrap(), None);
        }
    }

    #[test]
    fn a_line_without_end_is_refused() {
        let mut lines = Lines::new(Box::new(std::io::repeat(b'1'))).unwrap();
        assert_eq!(lines.wait().unwrap_err().line, Some(1));
        assert!(lines.buffer.len() <= MAX_LINE_BYTES + CHUNK_BYTES);
    }
}
