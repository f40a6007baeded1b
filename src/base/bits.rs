//! Building words of flags.

/// The union of the flags whose condition holds.
pub fn flags_if<const N: usize>(table: [(bool, u32); N]) -> u32 {
    table.into_iter().filter(|&(condition, _)| condition).fold(0, |all, (_, flag)| all | flag)
}
