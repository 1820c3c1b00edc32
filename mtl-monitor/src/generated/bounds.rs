//! Puts the values of Rust constants into a monitor's constants, while compiling.

/// A Rust constant as a bound. A failure here is a compile error.
pub const fn rust_bound(ticks: i128, least: i128) -> u64 {
    assert!(ticks >= 0, "a bound cannot be negative");
    assert!(ticks >= least, "a bound after `<` or `>=` cannot be 0");
    assert!(
        ticks <= u64::MAX as i128,
        "a bound is more than `u64::MAX` ticks"
    );
    ticks as u64
}

/// Fingerprints that also depend on these bounds. With none, they stay as they are.
pub const fn with_bounds<const N: usize>(mut fingerprints: [u64; N], bounds: &[u64]) -> [u64; N] {
    /// Odd, so that no step of the mixing loses anything.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mut at = 0;
    while at < N * bounds.len() {
        let mixed = fingerprints[at % N] ^ bounds[at / N];
        fingerprints[at % N] = mixed.wrapping_mul(SPREAD).rotate_left(32);
        at += 1;
    }
    fingerprints
}

const fn digits(number: u64) -> usize {
    match number.checked_ilog10() {
        Some(log) => log as usize + 1,
        None => 1,
    }
}

/// The length of what [`spliced`] gives.
pub const fn spliced_length(mut pieces: &[(&str, u64)], end: &str) -> usize {
    let mut length = end.len();
    while let [(text, number), rest @ ..] = pieces {
        (length, pieces) = (length + text.len() + digits(*number), rest);
    }
    length
}

/// Each text with its number after it, and then `end`.
pub const fn spliced<'a, const N: usize>(
    mut pieces: &[(&'a str, u64)],
    mut end: &'a str,
) -> [u8; N] {
    // It is written backwards, since a number's last digit is the easiest to find.
    let (mut bytes, mut at) = ([0; N], N);
    loop {
        let mut text = end.as_bytes();
        while let [before @ .., last] = text {
            (at, text) = (at - 1, before);
            bytes[at] = *last;
        }
        let &[ref before @ .., (text, mut number)] = pieces else {
            return bytes;
        };
        let start = at - digits(number);
        while at > start {
            at -= 1;
            (bytes[at], number) = (b'0' + (number % 10) as u8, number / 10);
        }
        (pieces, end) = (before, text);
    }
}

/// What [`spliced`] gave, as a string.
pub const fn as_text(bytes: &[u8]) -> &str {
    match core::str::from_utf8(bytes) {
        Ok(text) => text,
        Err(_) => "",
    }
}
