//! EDF, EDF+ (continuous and discontinuous), and their 24-bit forms BDF and BDF+.
//!
//! A header of fixed-width text is followed by data records, each holding the same span of time for every
//! signal as little-endian integers. EDF+ adds a signal whose bytes are time stamps and annotations.

mod annotations;
mod biosemi;
mod breaks;
mod header;
mod identity;
mod labels;
mod layout;
mod lists;
mod read;
mod scaling;
#[cfg(test)]
mod tests;
mod write;

pub use lists::Lists;
pub use read::read;
pub use write::write;

/// The size of a sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Edf,
    Bdf,
}

impl Width {
    fn bytes(self) -> usize {
        match self {
            Self::Edf => 2,
            Self::Bdf => 3,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Edf => "EDF",
            Self::Bdf => "BDF",
        }
    }

    fn range(self) -> [i32; 2] {
        let half = 1 << (8 * self.bytes() - 1);
        [-half, half - 1]
    }
}
