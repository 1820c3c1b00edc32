//! The checksum of saved monitor states and of dumps: CRC-64/XZ, without a table. Stored states depend on it.

/// The checksum of some bytes.
#[derive(Clone, Copy, Debug)]
pub struct Checksum(u64);

impl Checksum {
    /// That of no bytes.
    pub const EMPTY: Self = Self(u64::MAX);

    /// Appends bytes.
    pub fn add(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.add_byte(byte));
    }

    /// The sum of a formula's text without its spaces. Those in a Rust expression are the
    /// compiler's, and change with it.
    pub const fn of_unspaced(text: &str) -> u64 {
        let (mut checksum, mut rest) = (Self::EMPTY, text.as_bytes());
        while let [byte, others @ ..] = rest {
            if !byte.is_ascii_whitespace() {
                checksum.add_byte(*byte);
            }
            rest = others;
        }
        checksum.value()
    }

    const fn add_byte(&mut self, byte: u8) {
        const POLYNOMIAL: u64 = 0xc96c_5795_d787_0f42;
        self.0 ^= byte as u64;
        let mut bits = u8::BITS;
        while let Some(left) = bits.checked_sub(1) {
            self.0 = (self.0 >> 1) ^ if self.0 & 1 == 0 { 0 } else { POLYNOMIAL };
            bits = left;
        }
    }

    /// The sum.
    pub const fn value(self) -> u64 {
        !self.0
    }
}

#[test]
fn has_the_standard_check_value() {
    let mut checksum = Checksum::EMPTY;
    checksum.add(b"123456789");
    assert_eq!(checksum.value(), 0x995d_c9bb_df19_39fa);
}
