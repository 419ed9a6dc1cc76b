//! EEG that switches between two states.

use super::random::Random;
use super::{Demo, Parts};

pub fn parts(_: Demo, seconds: u32, random: &mut Random) -> Parts {
    super::eeg::scene(seconds, random).record(random)
}

pub const SECONDS: u32 = 120;
