//! A set of customers, by index.

const WORDS: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Set([u64; WORDS]);

impl Set {
    pub const CAPACITY: usize = 64 * WORDS;

    #[inline]
    pub fn contains(&self, customer: usize) -> bool {
        self.0[customer / 64] >> (customer % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, customer: usize) {
        self.0[customer / 64] |= 1 << (customer % 64);
    }

    #[inline]
    pub fn keep(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own &= other);
    }

    #[inline]
    pub fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).fold(0, |extra, (own, other)| extra | (own & !other)) == 0
    }

    /// Equal for equal sets, and rarely for others.
    pub fn digest(&self) -> u64 {
        self.0.iter().fold(0, |sum, word| (sum ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }
}
