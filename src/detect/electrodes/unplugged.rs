//! Inputs that are not connected to the head, though they carry an electrode's name.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::{FULL_CAP, MIN_CHANNELS, differences, frames, nearest, usual_nearest};
use crate::dsp::series::{covariance, whole};
use crate::rows::Rows;
use crate::stats::quantiles::{median, spread};
use crate::stats::{quantile, ratio};

/// In times the median channel's size.
const MIN_LOUDNESS: f32 = 4.0;
/// A loud channel on the head shares at least this correlation with some other channel, since its source has a field.
const MIN_CORRELATION: f64 = 0.5;
/// On a full cap even a quiet one shares this much with a neighbour.
const MIN_QUIET_CORRELATION: f64 = 0.2;
/// An electrode is compared with so many neighbours, and with those that lie 60° or more from it and from its mirror image.
const NEIGHBOURS: usize = 3;
const MAX_FAR_COSINE: f64 = 0.5;
/// The difference of two open inputs, as a share of that of either with its neighbours.
const MAX_TWIN_SHARE: f64 = 0.35;
/// The same share for one open input and a sound electrode. It must also be this many times as far from all as is usual.
const MAX_STRAY_SHARE: f64 = 0.5;
const MIN_STRAY_DISTANCE: f64 = 1.5;
/// Of a further open input with one that is known.
const MIN_OPEN_CORRELATION: f64 = 0.75;

/// The rows that are not connected to the head in most of the `pieces`, which are in the [band](super::BAND_HZ).
/// `directions` are given for the rows of a referential cap.
pub fn unconnected(pieces: &[Rows<f32>], directions: &[Option<Vector3<f64>>]) -> Vec<usize> {
    let votes: Vec<Vec<bool>> = pieces.par_iter().map(stand_apart).collect();
    let count = pieces.first().map_or(0, Rows::count);
    let strays = if count >= FULL_CAP && !directions.is_empty() { strays(pieces, directions) } else { Vec::new() };
    let is_apart =
        |&row: &usize| 2 * votes.iter().filter(|apart| apart[row]).count() > pieces.len() || strays.contains(&row);
    let rows: Vec<usize> = (0..count).filter(is_apart).collect();
    if count < MIN_CHANNELS || 2 * rows.len() > count { Vec::new() } else { rows }
}

/// Open inputs show the amplifier's common signal, so they are more like each other, or like an electrode near the
/// reference, than like their neighbours.
fn strays(pieces: &[Rows<f32>], directions: &[Option<Vector3<f64>>]) -> Vec<usize> {
    let frames = frames(pieces);
    let differences = &differences(&frames);
    let placed = || directions.iter().enumerate().filter_map(|(row, direction)| Some((row, (*direction)?)));
    let neighbours = |row: usize| -> Vec<usize> {
        let Some(own) = directions[row] else { return Vec::new() };
        let mut others = Vec::from_iter(placed().filter(|(other, _)| *other != row));
        others.sort_by(|a, b| b.1.dot(&own).total_cmp(&a.1.dot(&own)));
        others.into_iter().take(NEIGHBOURS).map(|(other, _)| other).collect()
    };
    let to_neighbours =
        |row: usize| neighbours(row).into_iter().map(|other| differences[(row, other)]).fold(f64::INFINITY, f64::min);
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
    let open: Vec<usize> = placed().filter(is_stray).map(|(row, _)| row).collect();
    // A further one may show that signal at another size.
    let best = |row: usize, others: &[usize]| {
        let correlation = |other: usize| {
            quantile(
                frames.iter().map(|own| ratio(own[(row, other)], (own[(row, row)] * own[(other, other)]).sqrt())),
                0.5,
            )
        };
        others.iter().map(|&other| correlation(other)).fold(0.0, f64::max)
    };
    let power = |row: usize| quantile(frames.iter().map(|own| own[(row, row)]), 0.5);
    let usual_power = quantile((0..directions.len()).map(power), 0.5);
    let follows = |&row: &usize| {
        let shared = best(row, &open);
        // A sound electrode beside the reference shows that signal too, but is quiet.
        power(row) > usual_power
            && shared > MIN_OPEN_CORRELATION
            && 1.0 - shared < MAX_STRAY_SHARE * (1.0 - best(row, &neighbours(row)))
    };
    let rows: Vec<usize> = placed().map(|(row, _)| row).filter(|row| open.contains(row) || follows(row)).collect();
    // If there are many, the names are wrong.
    if rows.len() * 5 > directions.len() { Vec::new() } else { rows }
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
