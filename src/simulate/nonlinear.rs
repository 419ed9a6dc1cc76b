//! Nonlinear mixtures.

use super::random::Random;
use super::{Demo, Parts};

pub fn parts(_: Demo, seconds: u32, random: &mut Random) -> Parts {
    super::eeg::scene(seconds, random).record(random)
}

pub fn seconds(_: Demo) -> u32 {
    2
}
