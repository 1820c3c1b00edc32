//! Reads text files however an editor saved them, and finds places in them.

use std::path::Path;
use std::{fs, io, io::Read};

/// The largest spec or model file that is read, in bytes.
pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// Reads a whole text file. See [`decode`].
pub fn read(path: impl AsRef<Path>) -> io::Result<String> {
    let mut bytes = Vec::new();
    fs::File::open(path)?
        .take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(invalid(format!(
            "the file is larger than the limit of {limit} MiB"
        )));
    }
    decode(&bytes)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. A legacy code page does too, if all
/// but its comments are ASCII. Every line ends in `\n` afterwards.
pub fn decode(bytes: &[u8]) -> io::Result<String> {
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // These files start with an ASCII character, so a zero byte gives UTF-16 away.
        [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }?;
    Ok(text
        .trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

fn utf8(bytes: &[u8]) -> io::Result<String> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Ok(text.into());
    }
    let (mut text, mut open) = (String::new(), None);
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        open = still_open(open, chunk.valid());
        if !chunk.invalid().is_empty() {
            if open.is_none_or(|end| end == QUOTE) {
                return Err(undecodable(&text, "UTF-8"));
            }
            text.push(char::REPLACEMENT_CHARACTER);
        }
    }
    Ok(text)
}

const QUOTE: &str = "\"";
const LINE_END: &str = "\n";

/// How each kind of comment in a spec or a model starts and ends, and then a quoted name.
const ENCLOSURES: [(&str, &str); 7] = [
    ("#", LINE_END),
    ("//", LINE_END),
    ("/*", "*/"),
    ("<!--", "-->"),
    ("<comment>", "</comment>"),
    ("kind=\"comments\"", "<"),
    (QUOTE, QUOTE),
];

/// What would end the comment or quotation that is open after `text`, given the one before it.
fn still_open(mut end: Option<&'static str>, text: &str) -> Option<&'static str> {
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        match end {
            Some(QUOTE | LINE_END) if first == '\n' || first == '\r' => end = None,
            Some(closing) if rest.starts_with(closing) => (end, length) = (None, closing.len()),
            Some(_) => {}
            // In XML, `&#10;` is a character.
            None if rest.starts_with("&#") => length = 2,
            None => {
                if let Some(&(start, closing)) = ENCLOSURES.iter().find(|it| rest.starts_with(it.0))
                {
                    (end, length) = (Some(closing), start.len());
                }
            }
        }
        rest = &rest[length..];
    }
    end
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> io::Result<String> {
    let mut text = String::new();
    for decoded in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        text.push(decoded.map_err(|_| undecodable(&text, "UTF-16"))?);
    }
    if bytes.len() % 2 == 0 {
        Ok(text)
    } else {
        Err(undecodable(&text, "UTF-16"))
    }
}

fn undecodable(before: &str, encoding: &str) -> io::Error {
    let line = Position::of(before, before.len()).line;
    invalid(format!(
        "line {line} is not valid {encoding}: save the file as UTF-8"
    ))
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

/// A place in a text. Lines and columns count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The character in that line.
    pub column: usize,
}

impl Position {
    /// The place of a byte offset.
    pub fn of(text: &str, offset: usize) -> Self {
        let before = text.get(..offset).unwrap_or(text);
        Self {
            line: before.matches('\n').count() + 1,
            column: before.chars().rev().take_while(|&c| c != '\n').count() + 1,
        }
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_way_of_saving_reads_the_same() {
        for saved in ["# µs\r\nG p", "\u{feff}# µs\nG p", "# µs\rG p"] {
            let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [saved.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).unwrap(), "# µs\nG p");
            }
        }
    }

    #[test]
    fn a_legacy_code_page_reads_in_comments() {
        for saved in [
            &b"G p # 5 \xb5s, 90 \xb0C\r\n"[..],
            b"/* \"\n\xb5 */ G p // \xb5",
            b"<label kind=\"comments\" x=\"1\">f\xfcr</label><!-- \xfc -->",
        ] {
            assert!(decode(saved).unwrap().contains(char::REPLACEMENT_CHARACTER));
        }
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line() {
        for saved in [
            &b"# \xb5\nF[<=5\xb5s] p"[..],
            b"G p\n\"# \xb5\"",
            b"/*\n*/ t\xfcr",
        ] {
            assert_eq!(
                decode(saved).unwrap_err().to_string(),
                "line 2 is not valid UTF-8: save the file as UTF-8"
            );
        }
    }
}
