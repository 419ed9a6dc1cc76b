//! Finding the calm windows, the muscles that never rest, and the bursts that hold muscle.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::background::{self, Background, Tone};
use super::bursts::{self, Activity, Burst};
use super::limits::Limits;
use super::subtract::{Filter, keep_fast};
use super::wiener::MAX_SOURCES;
use super::windows::{BETA, EVIDENCE, Windows};
use super::{Muscle, spikes, wiener};
use crate::cleaning::blocks::{Block, Outcome, Shelf, drop_unconnected};
use crate::cleaning::{Group, Kind, Strength};
use crate::dsp::series::{dot, peak_size, strongest};
use crate::linalg::{symmetric_eigen, to_rows};
use crate::rows::union;
use crate::stats::quantile;
use crate::words;

/// A transient is listed in the channels that show this share of it.
const LISTED_SHARE: f32 = 0.5;
/// A picture of muscle shows this long on either side.
const SHOWN_S: f64 = 0.25;
/// The filter of a burst sees nothing further from it, so spikes there do not matter.
const FILTER_REACH_S: f64 = 3.5;
/// In times the power of the quiet channels: how much of a tense muscle's is left to the brain.
const BRAIN_POWER_RATIO: f64 = 2.0;
const MAX_WINDOWS: usize = 240;
/// If fewer windows are free of bursts, the calmest stand in.
const MIN_WINDOWS: usize = 24;

pub fn find(block: &mut Block, shelf: &Shelf) -> Outcome {
    if block.rate_hz < Limits::MIN_RATE_HZ {
        return Outcome::skipped(format!(
            "below {} samples a second it cannot be told from the brain",
            Limits::MIN_RATE_HZ
        ));
    }
    drop_unconnected(block);
    if block.training_s() < Limits::MIN_DURATION_S {
        return Outcome::skipped(format!("there are fewer than {} s to learn from", Limits::MIN_DURATION_S));
    }
    let windows = Windows::shared(block.rate_hz);
    let activity = bursts::find(block, windows.evidence_hz.clone());
    if block.is_cancelled() {
        return Outcome::nothing();
    }
    keep_fast(block);
    with_background(block, &windows, activity, shelf)
        .unwrap_or_else(|| Outcome::skipped("no unbroken moment is calm enough to learn the background from"))
}

/// `None` if that cannot be learned. The block holds only what is fast.
fn with_background(block: &Block, windows: &Windows, activity: Activity, shelf: &Shelf) -> Option<Outcome> {
    let calm = calm_windows(block, windows, &activity)?;
    let covariances = background::covariances(block, windows, &calm)?;
    let is_low_passed = covariances[EVIDENCE].trace() < Limits::MAX_LOW_PASSED_SHARE * covariances[BETA[1]].trace();
    let (tone, tone_size) = tone(block, windows, &covariances).unzip();
    let background = Background::new(covariances, tone.as_ref(), block, windows)?;
    let is_muscle = |burst: &Burst| holds_muscle(&burst.span, block, windows, &background);
    let (bursts, others): (Vec<Burst>, Vec<Burst>) = activity.bursts.into_par_iter().partition(is_muscle);

    let hz = words::decimal(windows.evidence_hz.start, 0);
    let mut groups = Vec::new();
    if let Some(largest) = bursts.iter().max_by(|a, b| a.size.total_cmp(&b.size)) {
        let events = bursts.iter().filter_map(|burst| block.event(&burst.span, &burst.rows, burst.size)).collect();
        let average = block.average(Kind::MuscleBurst, [largest.span.start.midpoint(largest.span.end)], SHOWN_S);
        let evidence = format!("The power above {hz} Hz rises for longer than a spike lasts.");
        groups.push(Group::new(Kind::MuscleBurst, events, average, evidence));
    }
    if let Some((tone, size)) = tone.as_ref().zip(tone_size) {
        let events = Vec::from_iter(block.event(&(0..block.len()), &tone.rows, size));
        let average = block.average(Kind::MuscleTone, [calm[0]], SHOWN_S);
        let evidence = format!("A source low on the head is always loud above {hz} Hz, with a flat spectrum.");
        groups.push(Group::new(Kind::MuscleTone, events, average, evidence));
    }
    let note = (others.len() > bursts.len().max(2)).then(|| {
        format!(
            "Most bursts of fast activity were left in, since too little of them lies above {hz} Hz to show muscle."
        )
    });
    if groups.is_empty() && is_low_passed {
        return Some(Outcome::skipped(format!("it is measured above {hz} Hz, and those frequencies are filtered out")));
    }
    let spans: Vec<Range<usize>> = bursts.into_iter().map(|burst| burst.span).collect();
    let reach = block.samples(FILTER_REACH_S);
    let near = spans.iter().map(|span| span.start.saturating_sub(reach)..span.end + reach);
    let filtered = union(near.chain(tone.as_ref().map(|_| 0..block.len())).collect());
    let spikes = spikes::find(block, windows.evidence_hz.start, &filtered);
    let (listed, spikes): (Vec<_>, Vec<_>) =
        spikes.into_iter().partition(|spike| spans.iter().any(|burst| burst.contains(&spike.start)));
    groups.extend(transients(&listed, block));
    for Burst { span, rows, size } in &activity.overwhelming {
        let average = block.average(Kind::OverwhelmingMuscle, [span.start.midpoint(span.end)], SHOWN_S);
        let evidence = "Muscle this strong also has slow parts, which stay, and which can look like spikes or rhythms.";
        groups.push(Group::new(
            Kind::OverwhelmingMuscle,
            Vec::from_iter(block.event(span, rows, *size)),
            average,
            evidence,
        ));
    }
    let model = Muscle { calm, tone, spikes, transients: listed, bursts: spans };
    if groups.is_empty() {
        return Some(Outcome { note, ..Outcome::nothing() });
    }
    let filter = Box::new(Filter::new(&model, background, block, shelf));
    Some(Outcome { note, ..Outcome::prepared(model, filter, groups) })
}

/// Once the muscle around them is gone, twitches look like spikes too, so those in bursts are listed.
fn transients(spans: &[Range<usize>], block: &Block) -> Option<Group> {
    let sizes = |span: &Range<usize>| Vec::from_iter(block.data.iter().map(|row| peak_size(&row[span.clone()])));
    let event =
        |span: &Range<usize>| block.event(span, &strongest(&sizes(span), LISTED_SHARE), peak_size(&sizes(span)));
    let largest = spans.iter().max_by(|a, b| peak_size(&sizes(a)).total_cmp(&peak_size(&sizes(b))))?;
    let average = block.average(Kind::SharpTransient, [largest.start.midpoint(largest.end)], SHOWN_S);
    let evidence =
        "They stand far above the muscle beside them, so they were not filtered. Spikes do that, and so do twitches.";
    Some(Group::new(Kind::SharpTransient, spans.iter().filter_map(event).collect(), average, evidence))
}

fn calm_windows(block: &Block, windows: &Windows, activity: &Activity) -> Option<Vec<usize>> {
    let hop = windows.len / 2;
    let span = |centre: usize| centre - hop..centre + hop;
    let is_training =
        |span: Range<usize>| block.segment_holding(&span).is_some() && !block.is_training[span].contains(&false);
    let centres = (hop..(block.len() + 1).saturating_sub(hop)).step_by(hop);
    let mut ranked: Vec<(u32, usize)> = centres
        .filter(|&centre| is_training(span(centre)))
        .map(|centre| (activity.unrest(&span(centre)), centre))
        .collect();
    if ranked.is_empty() {
        return None;
    }
    ranked.sort_unstable();
    ranked.truncate(ranked.partition_point(|(unrest, _)| *unrest == 0).max(MIN_WINDOWS.min(ranked.len().div_ceil(3))));
    Some(ranked.iter().map(|(_, centre)| *centre).step_by(ranked.len().div_ceil(MAX_WINDOWS)).collect())
}

/// With its size in the strongest row.
fn tone(block: &Block, windows: &Windows, covariances: &[DMatrix<f64>]) -> Option<(Tone, f32)> {
    let evidence = &covariances[EVIDENCE];
    // Among magnetometers a loud one is as likely to be a poor sensor.
    if block.is_magnetic() || evidence.nrows() < 3 {
        return None;
    }
    let quiet = quantile(evidence.diagonal().iter().copied(), Limits::QUIET_SHARE);
    let limit = (Limits::MIN_TONE_POWER_RATIO * quiet)
        .max(Limits::MIN_TONE_SIZE.powi(2) / windows.bands[EVIDENCE].len() as f64);
    if evidence.diagonal().max() < limit {
        return None;
    }
    let beta: Vec<_> = BETA.iter().map(|&band| covariances[band].clone().cholesky()).collect::<Option<_>>()?;
    let (powers, vectors) = symmetric_eigen(evidence.clone());
    let loud = powers.iter().take(MAX_SOURCES).take_while(|&&power| power > Limits::MIN_FURTHER_POWER_RATIO * quiet);
    let patterns =
        loud.zip(vectors.column_iter()).map(|(power, vector)| vector * (power - BRAIN_POWER_RATIO * quiet).sqrt());
    let is_flat = |pattern: &DVector<f64>| {
        beta.iter().all(|band| pattern.dot(&band.solve(pattern)).recip() < Limits::MAX_TONE_BETA)
    };
    let patterns: Vec<DVector<f64>> = patterns.filter(is_flat).collect();
    let is_tense = |row: usize| {
        let is_low = block.sensors.direction(block.rows[row]).is_none_or(|at| at.z < Limits::MAX_TONE_HEIGHT);
        is_low && patterns.iter().map(|pattern| pattern[row].powi(2)).sum::<f64>() > limit
    };
    let patterns = (0..block.rows.len()).any(is_tense).then(|| DMatrix::from_columns(&patterns))?;
    let bins = windows.bands[EVIDENCE].len() as f64;
    let sizes: Vec<f32> = patterns.row_iter().map(|row| (row.norm() * bins.sqrt()) as f32).collect();
    let rows = strongest(&sizes, Limits::TREATED_SHARE);
    let size = sizes[rows[0]];
    Some((Tone { patterns: to_rows(&patterns), rows }, size))
}

/// Whether the filter would take anything out of a burst. One that it leaves alone must not be listed as removed.
fn holds_muscle(burst: &Range<usize>, block: &Block, windows: &Windows, background: &Background) -> bool {
    let fast = &block.data;
    let is_active = |centre: usize| {
        wiener::Window { spectra: &windows.spectra(fast, centre), near: &[], strength: Strength::Usual }
            .muscle(None, windows, background)
            .is_some_and(|bands| {
                let power = |row: usize| bands.iter().map(|band| dot(band.row(row), band.row(row))).sum::<f32>() / 2.0;
                (0..fast.count()).any(|row| power(row) > Limits::MIN_REMOVED_SIZE.powi(2))
            })
    };
    let centres = std::iter::once(burst.start.midpoint(burst.end)).chain(burst.clone().step_by(windows.len).skip(1));
    centres.take_while(|_| !block.is_cancelled()).any(is_active)
}
