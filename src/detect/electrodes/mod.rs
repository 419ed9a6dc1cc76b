//! Electrodes that are unplugged, bridged to another, or plugged into each other's inputs.
//!
//! All three show in how alike the channels are, since a source in the head reaches near electrodes alike.

mod swapped;
mod unplugged;

use std::ops::Range;

use nalgebra::{DMatrix, Vector3};
use rayon::prelude::*;

use crate::dsp::series::{Band, covariance, whole};
use crate::recording::{Channel, head_directions, read_block, reference_label};
use crate::rows::{Rows, blocks};
use crate::stats::quantile;
use crate::stats::quantiles::{median, spread};
use crate::{ChannelKind, Recording};
use swapped::swapped;
pub use unplugged::unconnected;

/// With fewer channels there is no majority to compare one with.
pub const MIN_CHANNELS: usize = 5;
/// With so many, each has neighbours.
const FULL_CAP: usize = 16;
pub const BAND_HZ: Range<f64> = 1.0..20.0;
/// The channels are compared in this many pieces, so that one fault does not condemn a channel.
pub const PIECES: usize = 5;
pub const PIECE_S: f64 = 6.0;
/// Differences are measured in so many frames of each piece, of which the median counts, so that blinks do not.
const FRAMES: usize = 6;
/// On the unit sphere. The ears and the cheeks lie lower, and follow their neighbours only loosely.
const MIN_SCALP_HEIGHT: f64 = 0.15;
/// The difference of a bridged pair, as a share of the usual one between nearest neighbours. Sound pairs have 0.25 or more.
const MAX_BRIDGED_SHARE: f64 = 0.15;

fn nearest(differences: &DMatrix<f64>, row: usize) -> f64 {
    (0..differences.nrows())
        .filter(|&other| other != row)
        .map(|other| differences[(row, other)])
        .fold(f64::INFINITY, f64::min)
}

fn usual_nearest(differences: &DMatrix<f64>) -> f64 {
    quantile((0..differences.nrows()).map(|row| nearest(differences, row)), 0.5)
}

/// For [`unconnected`]. The leads of a bipolar file have no one place.
pub fn cap_directions(channels: &[Channel]) -> Vec<Option<Vector3<f64>>> {
    let reference = |own: &Channel| reference_label(&own.name);
    let others = channels.iter().filter(|own| reference(own) != reference(&channels[0])).count();
    let directions = head_directions(channels).into_iter().zip(channels);
    let alike = directions.map(|(direction, own)| direction.filter(|_| reference(own) == reference(&channels[0])));
    if 4 * others > channels.len() { Vec::new() } else { alike.collect() }
}

/// The scalp electrodes among the channels at these `indices`, if they are enough to compare.
fn electrodes(recording: &Recording, indices: &[usize]) -> Option<Vec<usize>> {
    let is_electrode = |channel: &Channel| channel.kind == ChannelKind::Eeg && channel.position_m.is_some();
    let electrodes = Vec::from_iter(indices.iter().copied().filter(|&index| is_electrode(&recording.channels[index])));
    (electrodes.len() >= MIN_CHANNELS).then_some(electrodes)
}

/// As [`Wiring::unplugged`], without the cost of the rest.
pub fn unplugged(recording: &Recording, indices: &[usize]) -> Vec<usize> {
    let Some(indices) = electrodes(recording, indices) else { return Vec::new() };
    let channels = recording.pick(&indices);
    unconnected(&pieces(&channels), &cap_directions(&channels)).into_iter().map(|row| indices[row]).collect()
}

/// Indices into the recording.
#[derive(Debug, Default)]
pub struct Wiring {
    pub unplugged: Vec<usize>,
    pub bridged: Vec<[usize; 2]>,
    pub swapped: Option<[usize; 2]>,
}

impl Wiring {
    /// Of the scalp electrodes among the channels at these `indices`, which share a rate.
    pub fn of(recording: &Recording, indices: &[usize]) -> Self {
        let Some(indices) = electrodes(recording, indices) else { return Self::default() };
        let channels = recording.pick(&indices);
        let (pieces, directions) = (pieces(&channels), cap_directions(&channels));
        let loose = unconnected(&pieces, &directions);
        let unplugged = loose.iter().map(|&row| indices[row]).collect();
        let sound = directions.into_iter().enumerate().filter(|(row, _)| !loose.contains(row));
        let (rows, directions): (Vec<usize>, Vec<_>) = sound
            .filter_map(|(row, direction)| Some((row, direction?)))
            .filter(|(_, at)| at.z > MIN_SCALP_HEIGHT)
            .unzip();
        if pieces.is_empty() || rows.len() < FULL_CAP / 2 {
            return Self { unplugged, ..Self::default() };
        }
        let differences = differences(&frames(&pieces)).select_rows(&rows).select_columns(&rows);
        let in_recording = |pair: [usize; 2]| pair.map(|row| indices[rows[row]]);
        let limit = MAX_BRIDGED_SHARE * usual_nearest(&differences);
        let bridged = pairs(rows.len()).filter(|&[a, b]| differences[(a, b)] < limit).map(in_recording).collect();
        let swapped = swapped(&differences, &directions).filter(|_| rows.len() >= FULL_CAP);
        Self { unplugged, bridged, swapped: swapped.map(in_recording) }
    }
}

/// Spread over the recording, each channel on one scale. Those with missing samples or without a signal are left out.
fn pieces(channels: &[Channel]) -> Vec<Rows<f32>> {
    let (len, rate_hz) = (channels.iter().map(Channel::len).min().unwrap_or(0), channels[0].rate_hz);
    let piece_len = ((PIECE_S * rate_hz) as usize).min(len);
    let piece = |number: usize| {
        let start = (len - piece_len) * (2 * number + 1) / (2 * PIECES);
        let raw = read_block(channels, start..start + piece_len);
        let value = |row: usize, t: usize| (raw.row(row)[t] - raw.row(row)[0]) * 1e6 * channels[row].unit.factor();
        let piece = Band::gentle(BAND_HZ, rate_hz)
            .of(&Rows::from_fn(raw.count(), piece_len, |row, t| value(row, t) as f32), &whole(piece_len));
        let is_sound = piece.iter().flatten().all(|value| value.abs() < 1e8) && median(piece.iter().map(spread)) > 0.0;
        is_sound.then_some(piece)
    };
    let is_enough = rate_hz > 2.0 * BAND_HZ.end && len as f64 >= PIECE_S * rate_hz;
    (0..PIECES).filter(|_| is_enough).filter_map(piece).collect()
}

/// The covariance in each frame.
fn frames(pieces: &[Rows<f32>]) -> Vec<DMatrix<f64>> {
    let frames = |piece: &Rows<f32>| blocks(0..piece.len(), piece.len().div_ceil(FRAMES).max(1));
    pieces
        .par_iter()
        .flat_map_iter(|piece| frames(piece).into_iter().map(move |frame| covariance(piece, &[frame])))
        .collect()
}

/// The usual size of the difference of each two rows.
fn differences(frames: &[DMatrix<f64>]) -> DMatrix<f64> {
    let between =
        |a, b| quantile(frames.iter().map(|own| own[(a, a)] + own[(b, b)] - 2.0 * own[(a, b)]), 0.5).max(0.0).sqrt();
    let count = frames[0].nrows();
    let mut upper = DMatrix::zeros(count, count);
    upper.as_mut_slice().par_chunks_mut(count.max(1)).enumerate().with_min_len(32).for_each(|(b, column)| {
        column[..b].iter_mut().enumerate().for_each(|(a, value)| *value = between(a, b));
    });
    &upper + upper.transpose()
}

fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(|second| (0..second).map(move |first| [first, second]))
}
