//! Finding inputs that are not connected to the head, though they carry an electrode's name.

use super::block::Block;
use crate::dsp::series::{Band, covariance, excerpt, whole};
use crate::recording::bare_label;
use crate::rows::Rows;
use crate::stats::quantiles::{median, spread};
use crate::words;

/// With fewer channels there is no majority to compare one with.
const MIN_CHANNELS: usize = 5;
/// In times the median channel's size.
const MIN_LOUDNESS: f32 = 4.0;
/// A loud channel on the head shares at least this correlation with some other channel, since its source has a field.
const MIN_CORRELATION: f64 = 0.5;
/// On a full cap even a quiet one shares this much with a neighbour.
const MIN_QUIET_CORRELATION: f64 = 0.2;
const FULL_CAP: usize = 16;
const BAND_HZ: std::ops::Range<f64> = 1.0..20.0;
/// The channels are compared in this many pieces, so that one fault does not condemn a channel.
const PIECES: usize = 5;
const PIECE_S: f64 = 6.0;

/// Takes those channels out of the block, and gives a note that names them.
pub fn drop_unconnected(block: &mut Block) -> Option<String> {
    if block.rows.len() < MIN_CHANNELS || block.is_magnetic() {
        return None;
    }
    drop_other_inputs(block);
    let count = block.rows.len();
    let training: Vec<usize> = (0..block.len()).filter(|&t| block.is_training[t]).collect();
    let mut votes = vec![0; count];
    let mut pieces = 0;
    for share in training.chunks(training.len().div_ceil(PIECES).max(1)) {
        let segment =
            block.segments.iter().find(|segment| segment.contains(&share[0])).filter(|_| !block.is_cancelled())?;
        let len = block.samples(PIECE_S).min(segment.end - share[0]);
        let band = Band::gentle(BAND_HZ, block.rate_hz);
        let piece = excerpt(&block.data, share[0]..share[0] + len, &band, block.rate_hz);
        votes.iter_mut().zip(stand_apart(&piece)).for_each(|(votes, is_apart)| *votes += usize::from(is_apart));
        pieces += 1;
    }
    let is_connected: Vec<bool> = votes.iter().map(|votes| 2 * votes <= pieces).collect();
    let dropped: Vec<usize> = (0..count).filter(|&row| !is_connected[row]).map(|row| block.rows[row]).collect();
    if dropped.is_empty() || 2 * dropped.len() > count {
        return None;
    }
    block.keep(&is_connected);
    Some(format!(
        "Left as they are, since they seem not to be connected to the head: {}. Consider marking them as bad.",
        words::list(dropped.iter().map(|&row| &block.sensors.channels[row].name))
    ))
}

/// Beside a cap, a pair of inputs without a place, such as `23A-23R`, may be wired to anything.
fn drop_other_inputs(block: &mut Block) {
    let sensors = &block.sensors;
    let is_other =
        |row: usize| sensors.direction(row).is_none() && bare_label(&sensors.channels[row].name).contains('-');
    let placed = block.rows.iter().filter(|&&row| sensors.direction(row).is_some()).count();
    if placed >= MIN_CHANNELS && 2 * placed > block.rows.len() {
        let wanted: Vec<bool> = block.rows.iter().map(|&row| !is_other(row)).collect();
        block.keep(&wanted);
    }
}

fn stand_apart(piece: &Rows<f32>) -> Vec<bool> {
    let count = piece.count();
    let sizes: Vec<f32> = piece.iter().map(spread).collect();
    let loud = MIN_LOUDNESS * median(sizes.iter().copied());
    let covariance = covariance(piece, &whole(piece.len()));
    let is_apart = |row: usize| {
        // Loose inputs pick up the same noise, so they cannot vouch for each other.
        let witnesses = (0..count).filter(|&other| other != row && sizes[other] <= loud);
        let shared = |other: usize| {
            let norm = (covariance[(row, row)] * covariance[(other, other)]).sqrt();
            crate::stats::ratio(covariance[(row, other)].abs(), norm)
        };
        let best = witnesses.map(shared).fold(0.0, f64::max);
        if sizes[row] > loud { best < MIN_CORRELATION } else { count >= FULL_CAP && best < MIN_QUIET_CORRELATION }
    };
    (0..count).map(is_apart).collect()
}
