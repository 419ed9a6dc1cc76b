//! Channels with something added over part of their length, computed when they are read.

use std::ops::Range;
use std::sync::Arc;

use crate::recording::{Channel, Derived, Samples, read_block};
use crate::rows::Rows;

/// Values, and the sample at which they start.
pub type Piece = (usize, Samples);

#[derive(Debug)]
struct Patch {
    channels: Vec<Channel>,
    pieces: Vec<Piece>,
    sign: f64,
}

/// `channels` share a rate, and each has one piece.
pub fn patched(channels: Vec<Channel>, pieces: &[Piece], sign: f64) -> impl Iterator<Item = Samples> + use<> {
    let rows = 0..channels.len();
    let shared: Arc<dyn Derived> = Arc::new(Patch { channels, pieces: pieces.to_vec(), sign });
    rows.map(move |row| Samples::Derived(shared.clone(), row))
}

impl Derived for Patch {
    fn len(&self) -> usize {
        self.channels[0].len()
    }

    fn read(&self, rows: &[usize], range: Range<usize>) -> Rows<f64> {
        let channels: Vec<Channel> = rows.iter().map(|&row| self.channels[row].clone()).collect();
        let mut block = read_block(&channels, range.clone());
        for (out, &row) in block.iter_mut().zip(rows) {
            let (start, values) = &self.pieces[row];
            let shared = range.start.max(*start)..range.end.min(start + values.len());
            if !shared.is_empty() {
                let values = values.to_vec(shared.start - start..shared.end - start);
                out[shared.start - range.start..].iter_mut().zip(values).for_each(|(x, value)| *x += self.sign * value);
            }
        }
        block
    }
}
