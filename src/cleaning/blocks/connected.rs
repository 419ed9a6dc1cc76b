//! Finding inputs that are not connected to the head, though they carry an electrode's name.

use super::block::Block;
use crate::detect::electrodes::{BAND_HZ, MIN_CHANNELS, PIECE_S, PIECES, cap_directions, unconnected};
use crate::dsp::series::{Band, excerpt};
use crate::recording::bare_label;
use crate::words;

/// Takes those channels out of the block, and gives a note that names them.
pub fn drop_unconnected(block: &mut Block) -> Option<String> {
    let shared = block.connected.clone();
    let (rows, note) = shared.get_or_init(|| {
        let note = find_and_drop(block);
        (block.rows.clone(), note)
    });
    block.keep(rows);
    note.clone()
}

fn find_and_drop(block: &mut Block) -> Option<String> {
    if block.rows.len() < MIN_CHANNELS || block.is_magnetic() {
        return None;
    }
    drop_other_inputs(block);
    let training: Vec<usize> = (0..block.len()).filter(|&t| block.is_training[t]).collect();
    let mut pieces = Vec::new();
    for share in training.chunks(training.len().div_ceil(PIECES).max(1)) {
        let segment =
            block.segments.iter().find(|segment| segment.contains(&share[0])).filter(|_| !block.is_cancelled())?;
        let len = block.samples(PIECE_S).min(segment.end - share[0]);
        let band = Band::gentle(BAND_HZ, block.rate_hz);
        pieces.push(excerpt(&block.data, share[0]..share[0] + len, &band, block.rate_hz));
    }
    let loose = unconnected(
        &pieces,
        &cap_directions(&Vec::from_iter(block.rows.iter().map(|&row| block.sensors.channels[row].clone()))),
    );
    if loose.is_empty() {
        return None;
    }
    let dropped: Vec<usize> = loose.iter().map(|&row| block.rows[row]).collect();
    block.keep(&Vec::from_iter(block.rows.iter().copied().filter(|row| !dropped.contains(row))));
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
        let wanted = Vec::from_iter(block.rows.iter().copied().filter(|&row| !is_other(row)));
        block.keep(&wanted);
    }
}
