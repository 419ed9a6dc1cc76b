//! Taking rows through a kernel, which wants them as lanes.

use std::cell::RefCell;

use super::transpose::{into_lanes, into_rows};
use super::{History, Kernel, LANES, Lanes};
use crate::linalg::Real;
use crate::rows::{Rows, blocks};

/// So many samples go through all the sections while they are in the nearest cache.
const CHUNK_LEN: usize = 512;
/// So many stay as lanes between the two directions. Any before them go back into their rows meanwhile.
const MAX_KEPT_LEN: usize = 128 * CHUNK_LEN;

/// Lends room for `len` samples. Clearing new room for each call would add a fifth to the time.
pub fn with_room<R>(len: usize, work: impl FnOnce(&mut [Lanes]) -> R) -> R {
    thread_local!(static SPARE: RefCell<Vec<Rows<f64>>> = const { RefCell::new(Vec::new()) });
    let spare = SPARE.with_borrow_mut(Vec::pop).filter(|room| room.len() >= LANES * len);
    let mut room = spare.unwrap_or_else(|| Rows::zeros(1, LANES * len));
    let result = work(&mut room.row_mut(0).as_chunks_mut().0[..len]);
    SPARE.with_borrow_mut(|spare| spare.push(room));
    result
}

/// Each method takes up to [`LANES`] rows of one length.
impl Kernel {
    /// Only moves the histories on.
    pub fn pass_over<const BACKWARDS: bool>(&self, histories: &mut [History], rows: &[&[f64]]) {
        let mut chunks = blocks(0..rows.first().map_or(0, |row| row.len()), CHUNK_LEN);
        if BACKWARDS {
            chunks.reverse();
        }
        with_room(CHUNK_LEN, |room| {
            for chunk in chunks {
                into_lanes(rows, chunk.start, &mut room[..chunk.len()]);
                self.run::<BACKWARDS>(histories, &mut room[..chunk.len()]);
            }
        });
    }

    /// Filters the `rows` in place. `turn` leads from the histories on leaving them forwards
    /// to those on entering them backwards. Gives the histories on leaving them backwards.
    pub fn both_ways<T: Real>(
        &self,
        mut histories: Vec<History>,
        turn: impl FnOnce(Vec<History>) -> Vec<History>,
        rows: &mut [&mut [T]],
    ) -> Vec<History> {
        let len = rows.first().map_or(0, |row| row.len());
        let first_kept = len.saturating_sub(MAX_KEPT_LEN).next_multiple_of(CHUNK_LEN);
        let chunks = blocks(0..len, CHUNK_LEN);
        with_room(len.min(MAX_KEPT_LEN), |room| {
            for chunk in &chunks {
                let samples = &mut room[chunk.start.saturating_sub(first_kept)..][..chunk.len()];
                into_lanes(rows, chunk.start, samples);
                self.run::<false>(&mut histories, samples);
                if chunk.start < first_kept {
                    into_rows(samples, rows, chunk.start);
                }
            }
            let mut histories = turn(histories);
            for chunk in chunks.iter().rev() {
                let samples = &mut room[chunk.start.saturating_sub(first_kept)..][..chunk.len()];
                if chunk.start < first_kept {
                    into_lanes(rows, chunk.start, samples);
                }
                self.run::<true>(&mut histories, samples);
                into_rows(samples, rows, chunk.start);
            }
            histories
        })
    }
}
