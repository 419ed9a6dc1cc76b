//! Mains hum, as lines whose frequency, size and phase wander.
//!
//! The lines are found by [`find_lines`], whose limits lie beside it.
//!
//! Each line is shifted down to 0 Hz. There the frequency that the channels share is followed, and then each
//! channel's own size and phase. A notch was rejected, since it rings beside every spike.

mod follow;
mod frames;
mod lanes;
mod subtract;

use serde::{Deserialize, Serialize};

use super::blocks::{Block, BlockModel, Outcome, Prepared, Shelf};
use super::{Group, Kind};
use crate::detect::Signals;
use crate::detect::mains::{Line, find_lines};
use crate::dsp::series::strongest;
use crate::words;

/// The picture of the hum averages this many cycles, and shows this long on either side.
const AVERAGED_CYCLES: usize = 25;
const SHOWN_S: f64 = 0.05;

/// The fundamental first, if there is one.
#[derive(Serialize, Deserialize)]
pub struct Hum(Vec<Line>);

impl BlockModel for Hum {
    const FINDING: &str = "Looking for mains hum";
    const SKIPPED: &str = "Mains hum was left alone";

    fn find(block: &mut Block, shelf: &Shelf) -> Outcome<Self> {
        let signals = Signals { data: &block.data, segments: &block.segments, rate_hz: block.rate_hz };
        let lines = match find_lines(signals, &block.is_training, || block.is_cancelled()) {
            Ok(lines) if lines.is_empty() => return Outcome::nothing(),
            Ok(lines) => lines,
            Err(reason) => return Outcome::skipped(reason),
        };
        let size = |row: usize| lines.iter().map(|line| line.sizes[row].powi(2)).sum::<f32>().sqrt();
        let sizes: Vec<f32> = (0..block.rows.len()).map(size).collect();
        let mut rows = strongest(&sizes, 0.0);
        rows.retain(|&row| sizes[row] > 0.0);
        let event = block.event(&(0..block.len()), &rows, sizes[rows[0]]);
        let cycle_len = block.rate_hz / lines[0].hz;
        let cycles = (0..AVERAGED_CYCLES).map(|cycle| block.len() / 2 + (cycle as f64 * cycle_len).round() as usize);
        let average = block.average(Kind::MainsHum, cycles, SHOWN_S);
        let places = words::list(lines.iter().map(|line| words::decimal(line.hz, 0)));
        let evidence = format!("The spectrum has a narrow line at {places} Hz.");
        Outcome::of(
            Self(lines),
            vec![Group::new(Kind::MainsHum, Vec::from_iter(event), average, evidence)],
            block,
            shelf,
        )
    }

    fn prepare(&self, block: &mut Block, shelf: &Shelf) -> Option<Box<dyn Prepared>> {
        Some(Box::new(subtract::Amplitudes::new(&self.0, block, shelf)))
    }
}
