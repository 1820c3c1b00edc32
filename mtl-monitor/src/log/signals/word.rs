//! Values that are not written in digits.

/// A word that stands for a value, or for the lack of one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Word {
    Truth(bool),
    Infinity(f64),
    Missing,
}

impl Word {
    pub fn of(text: &str) -> Option<Self> {
        let mut lower = [0; 9];
        let lower = lower.get_mut(..text.len())?;
        lower.copy_from_slice(text.as_bytes());
        lower.make_ascii_lowercase();
        // The three bytes are `∞`.
        Some(match &*lower {
            b"true" | b"t" | b"high" | b"hi" | b"h" | b"on" | b"yes" | b"y" | b"wahr" | b"vrai" => {
                Self::Truth(true)
            }
            b"false" | b"f" | b"low" | b"lo" | b"l" | b"off" | b"no" | b"n" | b"falsch"
            | b"faux" => Self::Truth(false),
            b"inf" | b"+inf" | b"infinity" | b"\xe2\x88\x9e" => Self::Infinity(f64::INFINITY),
            b"-inf" | b"-infinity" | b"-\xe2\x88\x9e" => Self::Infinity(f64::NEG_INFINITY),
            b"" | b"-" | b"?" | b"x" | b"z" | b"na" | b"n/a" | b"#n/a" | b"nan" | b"-nan"
            | b"null" | b"none" => Self::Missing,
            _ => return None,
        })
    }
}
