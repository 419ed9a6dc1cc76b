//! Electrodes that are unplugged, bridged to another, or plugged into each other's inputs.
//!
//! All three show in how alike the channels are, since a source in the head reaches near electrodes alike.

use std::ops::Range;

use nalgebra::{DMatrix, Vector3};

use crate::dsp::series::{Band, covariance, whole};
use crate::recording::{Channel, head_directions, read_block, reference_label};
use crate::rows::{Rows, blocks};
use crate::stats::quantiles::{median, spread};
use crate::stats::{quantile, ratio};
use crate::{ChannelKind, Recording};

/// With fewer channels there is no majority to compare one with.
pub const MIN_CHANNELS: usize = 5;
/// In times the median channel's size.
const MIN_LOUDNESS: f32 = 4.0;
/// A loud channel on the head shares at least this correlation with some other channel, since its source has a field.
const MIN_CORRELATION: f64 = 0.5;
/// On a full cap even a quiet one shares this much with a neighbour.
const MIN_QUIET_CORRELATION: f64 = 0.2;
const FULL_CAP: usize = 16;
pub const BAND_HZ: Range<f64> = 1.0..20.0;
/// The channels are compared in this many pieces, so that one fault does not condemn a channel.
pub const PIECES: usize = 5;
pub const PIECE_S: f64 = 6.0;
/// Differences are measured in so many frames of each piece, of which the median counts, so that blinks do not.
const FRAMES: usize = 6;
/// An electrode is compared with so many neighbours, and with those that lie 60° or more from it and from its mirror image.
const NEIGHBOURS: usize = 3;
const MAX_FAR_COSINE: f64 = 0.5;
/// The difference of two open inputs, as a share of that of either with its neighbours.
const MAX_TWIN_SHARE: f64 = 0.35;
/// The same share for one open input and a sound electrode. It must also be this many times as far from all as is usual.
const MAX_STRAY_SHARE: f64 = 0.5;
const MIN_STRAY_DISTANCE: f64 = 1.5;
/// On the unit sphere. The ears and the cheeks lie lower, and follow their neighbours only loosely.
const MIN_SCALP_HEIGHT: f64 = 0.15;
/// The difference of a bridged pair, as a share of the usual one between nearest neighbours. Sound pairs have 0.25 or more.
const MAX_BRIDGED_SHARE: f64 = 0.15;
/// The correlation between the electrodes' distances and their signals' differences, once a swap is undone. A sound cap has about 0.8.
const MIN_FIT: f64 = 0.6;
/// The share of the misfit that undoing the swap must remove on a cap of 19. A focal finding gave up to 0.22.
const MIN_GAIN: f64 = 0.25;

/// The rows that are not connected to the head in most of the `pieces`, which are in the [band](BAND_HZ).
/// `directions` are given for the rows of a referential cap.
pub fn unconnected(pieces: &[Rows<f32>], directions: &[Option<Vector3<f64>>]) -> Vec<usize> {
    let votes: Vec<Vec<bool>> = pieces.iter().map(stand_apart).collect();
    let count = pieces.first().map_or(0, Rows::count);
    let strays =
        if count >= FULL_CAP && !directions.is_empty() { strays(&differences(pieces), directions) } else { Vec::new() };
    let is_apart =
        |&row: &usize| 2 * votes.iter().filter(|apart| apart[row]).count() > pieces.len() || strays.contains(&row);
    let rows: Vec<usize> = (0..count).filter(is_apart).collect();
    if count < MIN_CHANNELS || 2 * rows.len() > count { Vec::new() } else { rows }
}

/// Open inputs show the amplifier's common signal, so they are more like each other, or like an electrode near the
/// reference, than like their neighbours.
fn strays(differences: &DMatrix<f64>, directions: &[Option<Vector3<f64>>]) -> Vec<usize> {
    let placed = || directions.iter().enumerate().filter_map(|(row, direction)| Some((row, (*direction)?)));
    let to_neighbours = |row: usize| {
        let Some(own) = directions[row] else { return 0.0 };
        let mut others = Vec::from_iter(placed().filter(|(other, _)| *other != row));
        others.sort_by(|a, b| b.1.dot(&own).total_cmp(&a.1.dot(&own)));
        others.iter().take(NEIGHBOURS).map(|(other, _)| differences[(row, *other)]).fold(f64::INFINITY, f64::min)
    };
    let near: Vec<f64> = (0..directions.len()).map(to_neighbours).collect();
    let usual = usual_nearest(differences);
    let is_stray = |&(row, own): &(usize, Vector3<f64>)| {
        let mirrored = Vector3::new(-own.x, own.y, own.z);
        let mut far = placed().filter(|(_, at)| at.dot(&own) < MAX_FAR_COSINE && at.dot(&mirrored) < MAX_FAR_COSINE);
        far.any(|(other, _)| {
            let difference = differences[(row, other)];
            difference < MAX_TWIN_SHARE * near[row].min(near[other]).min(2.0 * usual)
                || (difference < MAX_STRAY_SHARE * near[row] && nearest(differences, row) > MIN_STRAY_DISTANCE * usual)
        })
    };
    let rows: Vec<usize> = placed().filter(is_stray).map(|(row, _)| row).collect();
    // If there are many, the names are wrong.
    if rows.len() * 5 > directions.len() { Vec::new() } else { rows }
}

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
            ratio(covariance[(row, other)].abs(), norm)
        };
        let best = witnesses.map(shared).fold(0.0, f64::max);
        // The reference itself is flat.
        if sizes[row] > loud {
            best < MIN_CORRELATION
        } else {
            count >= FULL_CAP && sizes[row] > 0.0 && best < MIN_QUIET_CORRELATION
        }
    };
    (0..count).map(is_apart).collect()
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
        let differences = differences(&pieces).select_rows(&rows).select_columns(&rows);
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

/// The usual size of the difference of each two rows.
fn differences(pieces: &[Rows<f32>]) -> DMatrix<f64> {
    let frames = |piece| {
        blocks(0..Rows::len(piece), Rows::len(piece).div_ceil(FRAMES).max(1))
            .into_iter()
            .map(move |frame| covariance(piece, &[frame]))
    };
    let all: Vec<DMatrix<f64>> = pieces.iter().flat_map(frames).collect();
    let between =
        |a, b| quantile(all.iter().map(|own| own[(a, a)] + own[(b, b)] - 2.0 * own[(a, b)]), 0.5).max(0.0).sqrt();
    DMatrix::from_fn(pieces[0].count(), pieces[0].count(), between)
}

fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(|second| (0..second).map(move |first| [first, second]))
}

fn swapped(differences: &DMatrix<f64>, directions: &[Vector3<f64>]) -> Option<[usize; 2]> {
    let count = directions.len();
    let signals = pair_effects(differences);
    let places = pair_effects(&DMatrix::from_fn(count, count, |a, b| (directions[a] - directions[b]).norm()));
    let fit = signals.dot(&places);
    let gain = |[a, b]: [usize; 2]| -> f64 {
        let others = (0..count).filter(|&other| other != a && other != b);
        others
            .map(|other| 2.0 * (signals[(a, other)] - signals[(b, other)]) * (places[(b, other)] - places[(a, other)]))
            .sum()
    };
    let (gain, pair) = pairs(count).map(|pair| (gain(pair), pair)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    // One pair counts for less on a larger cap.
    (fit + gain > MIN_FIT && gain * count as f64 / 19.0 > MIN_GAIN * (1.0 - fit)).then_some(pair)
}

/// The logarithms without what each row has with all others, such as its own noise, and of unit size.
fn pair_effects(distances: &DMatrix<f64>) -> DMatrix<f64> {
    let (count, least) = (distances.nrows(), 0.01 * distances.mean());
    let logarithms = distances.map_with_location(|a, b, own| if a == b { 0.0 } else { own.max(least).ln() });
    let own = logarithms.column_sum() / (count - 2) as f64;
    let shared = logarithms.sum() / ((count - 1) * (count - 2)) as f64;
    logarithms.map_with_location(|a, b, value| if a == b { 0.0 } else { value - own[a] - own[b] + shared }).normalize()
}
