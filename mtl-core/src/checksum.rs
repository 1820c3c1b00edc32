//! The checksum of saved monitor states: CRC-64/XZ, without a table. Stored states depend on it.

/// The checksum of some bytes.
#[derive(Clone, Copy, Debug)]
pub struct Checksum(u64);

impl Checksum {
    /// That of no bytes.
    pub const EMPTY: Self = Self(u64::MAX);

    /// Appends bytes.
    pub fn add(&mut self, bytes: &[u8]) {
        const POLYNOMIAL: u64 = 0xc96c_5795_d787_0f42;
        for &byte in bytes {
            self.0 ^= u64::from(byte);
            for _ in 0..u8::BITS {
                self.0 = (self.0 >> 1) ^ if self.0 & 1 == 0 { 0 } else { POLYNOMIAL };
            }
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
