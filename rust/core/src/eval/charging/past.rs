//! The breaks and windows that a label has chosen, and the breaks that it still owes.

use crate::eval::Choice;

/// Up to so many breaks are tried in any order, and more only as their windows close.
pub const FEW_BREAKS: usize = 3;

/// What a label has chosen so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Past {
    /// The breaks that it has neither taken nor left behind by departing late, as bits.
    pub owed: u64,
    /// Index of its last [`Record`].
    pub last: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub parent: Option<u32>,
    /// The stage, and the last stop before the choice.
    pub stage: usize,
    pub stop: Option<usize>,
    pub choice: Choice,
}
