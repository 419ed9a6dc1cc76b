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
use crate::detect::mains::{Line, Lines, find_lines};
use crate::dsp::series::strongest;
use crate::words;

/// The picture of the hum averages this many cycles, and shows this long on either side.
const AVERAGED_CYCLES: usize = 25;
const SHOWN_S: f64 = 0.05;

#[derive(Serialize, Deserialize)]
pub struct Hum(Vec<(Kind, Vec<Line>)>);

impl BlockModel for Hum {
    const SKIPPED: &str = "Mains hum was left alone";

    fn prepare(&self, block: &mut Block, shelf: &Shelf) -> Option<Box<dyn Prepared>> {
        let followed = |(kind, lines): &(Kind, Vec<Line>)| subtract::Amplitudes::new(*kind, lines, block, shelf);
        Some(Box::new(Vec::from_iter(self.0.iter().map(followed))))
    }
}

pub fn find(block: &mut Block, shelf: &Shelf) -> Outcome {
    let signals = Signals { data: &block.data, segments: &block.segments, rate_hz: block.rate_hz };
    let Lines { mains, second, others } = match find_lines(signals, &block.is_training, || block.is_cancelled()) {
        Ok(lines) => lines,
        Err(reason) => return Outcome::skipped(reason),
    };
    let mut families = vec![(Kind::MainsHum, mains), (Kind::SecondHum, second), (Kind::SteadyLine, others)];
    families.retain(|(_, lines)| !lines.is_empty());
    if families.is_empty() {
        return Outcome::nothing();
    }
    let groups = families.iter().map(|(kind, lines)| group_of(*kind, lines, block)).collect();
    Outcome::of(Hum(families), groups, block, shelf)
}

fn group_of(kind: Kind, lines: &[Line], block: &Block) -> Group {
    let size = |row: usize| lines.iter().map(|line| line.sizes[row].powi(2)).sum::<f32>().sqrt();
    let sizes: Vec<f32> = (0..block.rows.len()).map(size).collect();
    let mut rows = strongest(&sizes, 0.0);
    rows.retain(|&row| sizes[row] > 0.0);
    let event = block.event(&(0..block.len()), &rows, sizes[rows[0]]);
    let cycle_len = block.rate_hz / lines[0].hz;
    let cycles = (0..AVERAGED_CYCLES).map(|cycle| block.len() / 2 + (cycle as f64 * cycle_len).round() as usize);
    let places = words::list(lines.iter().map(|line| format!("{} Hz", words::decimal(line.hz, 0))));
    let evidence = format!("The spectrum has a narrow line at {places}.");
    Group::new(kind, Vec::from_iter(event), block.average(kind, cycles, SHOWN_S), evidence)
}
