//! The recording without its cooler, found by time alone.
//!
//! The averaged beat before cleaning is the only witness of the true heartbeat, but much of a cooler survives in it.
//! Subtracting the cooler's own average cycle removes that without using the components that are on trial.

use rayon::prelude::*;

use crate::detect::machines::Cycles;
use crate::detect::{BeatGrid, Signals, Window};
use crate::rows::Rows;

/// Beats that keep to one phase of the cooler's cycle, or of a low harmonic, by more than this cannot be told from it.
pub const MAX_LOCKING: f64 = 0.94;
/// The share of the cooler that may be left.
const TOLERANCE: f64 = 0.001;

pub struct Reference {
    pub data: Rows<f32>,
    /// How many times less sure it is for the likeness of heart and cooler.
    pub doubt: f64,
}

/// `None` if heart and cooler are too much in step.
pub fn without_cooler(before: Signals, marks: &[usize], window: Window, cooler: &Cycles) -> Option<Reference> {
    let period = before.samples(cooler.period_s);
    let lockings = [1.0, 2.0, 3.0].map(|harmonic| cooler.locking(marks, before.rate_hz, harmonic));
    let locking = lockings.into_iter().fold(0.0, f64::max);
    if locking > MAX_LOCKING {
        return None;
    }
    // Each round leaves the square of the locking.
    let rounds = (TOLERANCE.ln() / (2.0 * locking.ln())).ceil().max(2.0) as usize;
    let beats = BeatGrid::new(marks, window, before.segments);
    let cycles = BeatGrid::new(&cooler.starts, Window { before: 0, after: period }, before.segments);
    let mut result = before.data.view().map(|x| x);
    result.iter_mut().collect::<Vec<_>>().into_par_iter().for_each(|row| {
        // Each average holds a little of the other source, so they are found in turns.
        let mut rest = row.to_vec();
        for _ in 0..rounds {
            let beat = beats.template(&rest);
            beats.subtract(&mut rest, &beat);
            let cycle = cycles.template(&rest);
            [&mut rest[..], &mut *row].into_iter().for_each(|values| cycles.subtract(values, &cycle));
        }
    });
    Some(Reference { data: result, doubt: (1.0 - locking * locking).recip() })
}
