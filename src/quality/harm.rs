//! What a cleaning of an EEG or MEG has cost: the change in calm seconds, and any signal that it has added.
//!
//! Neither needs to know the artifact. A calm second holds none but the heartbeat, so what changes there may well be
//! brain signal; and taking something out cannot make a band larger. No cleaner is exempt.

use std::ops::Range;

use rayon::prelude::*;

use super::in_step::{beats_in, discount_heartbeat};
use super::{Figure, Limits, Measure, Verdict};
use crate::cleaning::Cleaning;
use crate::dsp::{Cascade, LANES, filter_rows};
use crate::recording::{Channel, read_long_block};
use crate::rows::Rows;
use crate::sampling::training::sample_in_pieces;
use crate::stats::quantile;
use crate::{Progress, Recording, Result, words};

/// Every export waits for this measure, so a long recording is represented by pieces.
const MAX_VALUES: usize = 4_000_000;
const PIECE_S: f64 = 30.0;
const BANDS: [(&str, Range<f64>); 6] = [
    ("0.2–1 Hz", 0.2..1.0),
    ("delta", 1.0..4.0),
    ("theta", 4.0..8.0),
    ("alpha", 8.0..13.0),
    ("beta", 13.0..30.0),
    ("gamma", 30.0..45.0),
];
/// Delta to alpha. Steady muscle is rightly removed above them, in calm seconds too.
const CALM_BANDS: Range<usize> = 1..4;
/// The share of a channel's seconds that count as calm: those with the least delta activity.
const CALM_SHARE: f64 = 0.25;
/// A band that holds less than this share of a channel's power cannot grow by much that matters.
const POWER_FLOOR: f64 = 0.01;
/// With fewer seconds, a figure neither passes nor fails.
const MIN_SECONDS: usize = 8;

#[derive(Debug, Default)]
pub struct Harm {
    pub figures: Vec<Figure>,
}

/// The mean square of one second of one channel, in one band.
#[derive(Debug, Clone, Copy, Default)]
struct Power {
    before: f64,
    after: f64,
    removed: f64,
}

/// For one channel: each band's power in each second, and each second's level before and after.
#[derive(Clone, Default)]
struct Seconds {
    bands: [Vec<Power>; BANDS.len()],
    levels: Vec<[f64; 2]>,
    is_flat: Vec<bool>,
}

impl Seconds {
    fn append(&mut self, later: Self) {
        self.bands.iter_mut().zip(later.bands).for_each(|(own, later)| own.extend(later));
        self.levels.extend(later.levels);
        self.is_flat.extend(later.is_flat);
    }
}

impl Harm {
    pub fn of(cleaning: &Cleaning, progress: &Progress) -> Result<Self> {
        Self::measure(&cleaning.before, &cleaning.after, progress)
    }

    fn measure(before: &Recording, after: &Recording, progress: &Progress) -> Result<Self> {
        let has_changed = |&index: &usize| {
            let channel = &before.channels[index];
            channel.kind.is_signal() && !channel.bad && !channel.samples.is_same(&after.channels[index].samples)
        };
        let groups = before.rate_groups_among((0..before.channels.len()).filter(has_changed));
        let Some(group) = groups.first() else { return Ok(Self::default()) };
        progress.begin("Checking what was lost")?;
        let channels = before.pick(group);
        let cleaned = after.pick(group);
        let rate_hz = channels[0].rate_hz;
        let second = (rate_hz.round() as usize).max(1);
        let segments = before.timeline.ranges(rate_hz, channels[0].len());
        let pieces = sample_in_pieces(&segments, (PIECE_S * rate_hz) as usize, MAX_VALUES / group.len());

        let pieces = Vec::from_iter(pieces.into_iter().filter(|piece| piece.len() >= second));
        let of_piece = |(done, piece): (usize, &Range<usize>)| {
            progress.advance(done, pieces.len())?;
            let mut was = read_without_holes(&channels, piece.clone());
            progress.check()?;
            let is = read_without_holes(&cleaned, piece.clone());
            let beats = beats_in(before, piece, rate_hz);
            was.iter_mut().zip(is.iter()).for_each(|(was, is)| discount_heartbeat(was, is, &beats));
            let mut table = vec![Seconds::default(); group.len()];
            table.par_chunks_mut(LANES).enumerate().try_for_each(|(chunk, own)| {
                let rows = (0..own.len()).map(|k| (was.row(chunk * LANES + k), is.row(chunk * LANES + k)));
                add_seconds(own, &rows.collect::<Vec<_>>(), rate_hz, second);
                progress.check()
            })?;
            Ok(table)
        };
        let mut table = vec![Seconds::default(); group.len()];
        for parts in pieces.par_iter().enumerate().map(of_piece).collect::<Result<Vec<_>>>()? {
            table.iter_mut().zip(parts).for_each(|(all, part)| all.append(part));
        }
        let starts = pieces.iter().flat_map(|piece| piece.clone().step_by(second).take(piece.len() / second));
        let times_s = Vec::from_iter(starts.map(|start| before.timeline.clock_s(start as f64 / rate_hz)));

        // Padding at the end of a file is constant, and would pass for the calmest time.
        let is_live = |&k: &usize| 2 * table.iter().filter(|channel| channel.is_flat[k]).count() <= table.len();
        let live: Vec<usize> = (0..times_s.len()).filter(is_live).collect();
        let place = |found: &Finding| {
            let time_s = words::decimal(times_s[found.second], 0);
            format!("{}, {}, most at {time_s} s", channels[found.channel].name, found.band)
        };
        let figure = |measure, found: Option<Finding>| {
            let figure =
                found.map(|found| Figure::new(measure, found.percent).detailed(format!("In {}.", place(&found))));
            figure.map(|figure| figure.unsure_if(live.len() < MIN_SECONDS))
        };
        let figures =
            [figure(Measure::CalmChange, calm_change(&table, &live)), figure(Measure::Growth, growth(&table, &live))];
        Ok(Self { figures: figures.into_iter().flatten().collect() })
    }

    /// One for each figure that is outside its limit.
    pub fn warnings(&self, limits: &Limits) -> Vec<String> {
        warnings(&self.figures, limits)
    }
}

/// For those among `figures` that measure harm.
pub fn warnings(figures: &[Figure], limits: &Limits) -> Vec<String> {
    let warning = |figure: &Figure| {
        let what = match figure.measure {
            Measure::CalmChange => "changes even the calmest seconds by",
            Measure::Growth => "adds signal or spreads drift: a band grows by",
            _ => return None,
        };
        Some(format!("The cleaning {what} {:.0}% {}", figure.value, figure.detail.replacen("In ", "in ", 1)))
    };
    figures.iter().filter(|figure| figure.verdict(limits) == Verdict::Outside).filter_map(warning).collect()
}

/// A missing sample repeats the one before it.
pub(super) fn read_without_holes(channels: &[Channel], piece: Range<usize>) -> Rows<f64> {
    let mut rows = read_long_block(channels, piece);
    for row in rows.iter_mut() {
        let mut last = row.iter().copied().find(|x| x.is_finite()).unwrap_or(0.0);
        for value in row {
            last = if value.is_finite() { *value } else { last };
            *value = last;
        }
    }
    rows
}

/// `rows` has each channel before and after.
fn add_seconds(table: &mut [Seconds], rows: &[(&[f64], &[f64])], rate_hz: f64, second: usize) {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    for (own, (was, is)) in table.iter_mut().zip(rows) {
        own.levels.extend(was.chunks_exact(second).zip(is.chunks_exact(second)).map(|(was, is)| [mean(was), mean(is)]));
        own.is_flat.extend(was.chunks_exact(second).map(|values| values.iter().all(|&x| x == values[0])));
    }
    for (band, (_, edges_hz)) in BANDS.iter().enumerate() {
        let mut versions: Vec<Vec<f64>> = rows.iter().flat_map(|(was, is)| [was.to_vec(), is.to_vec()]).collect();
        if Cascade::check_frequency(edges_hz.start, rate_hz)
            .and(Cascade::check_frequency(edges_hz.end, rate_hz))
            .is_ok()
        {
            let mut slices: Vec<&mut [f64]> = versions.iter_mut().map(Vec::as_mut_slice).collect();
            // A second shows any tone beyond the band. The slow bands would take half a minute for it.
            let filter =
                Cascade { tone_settling_len: Some(2 * second), ..Cascade::band_pass(edges_hz.clone(), rate_hz) };
            slices.chunks_mut(LANES).for_each(|rows| filter_rows(&filter, rows));
        } else {
            versions.iter_mut().for_each(|row| row.fill(0.0));
        }
        for (own, pair) in table.iter_mut().zip(versions.chunks(2)) {
            let seconds = pair[0].chunks_exact(second).zip(pair[1].chunks_exact(second));
            own.bands[band].extend(seconds.map(|(was, is)| Power::of(was, is)));
        }
    }
}

impl Power {
    fn of(was: &[f64], is: &[f64]) -> Self {
        let mut sum = Self::default();
        for (was, is) in was.iter().zip(is) {
            sum.before += was * was;
            sum.after += is * is;
            sum.removed += (was - is) * (was - is);
        }
        let len = was.len() as f64;
        Self { before: sum.before / len, after: sum.after / len, removed: sum.removed / len }
    }
}

/// The worst place for one figure.
struct Finding {
    percent: f64,
    channel: usize,
    band: &'static str,
    second: usize,
}

fn largest_by(among: impl IntoIterator<Item = usize>, size: impl Fn(usize) -> f64) -> Option<usize> {
    among.into_iter().max_by(|&a, &b| size(a).total_cmp(&size(b)))
}

fn worst(findings: impl Iterator<Item = Finding>) -> Option<Finding> {
    findings.filter(|found| found.percent.is_finite()).max_by(|a, b| a.percent.total_cmp(&b.percent))
}

/// The median over each channel's calmest seconds, so that the odd blink among them does not count.
fn calm_change(table: &[Seconds], live: &[usize]) -> Option<Finding> {
    let of_channel = |(channel, own): (usize, &Seconds)| {
        let delta = &own.bands[CALM_BANDS.start];
        let limit = quantile(live.iter().map(|&k| delta[k].before), CALM_SHARE);
        let calm: Vec<usize> = live.iter().copied().filter(|&k| delta[k].before <= limit).collect();
        let change = |&k: &usize| {
            let removed: f64 = own.bands[CALM_BANDS].iter().map(|band| band[k].removed).sum();
            let before: f64 = own.bands[CALM_BANDS].iter().map(|band| band[k].before).sum();
            (removed / before).sqrt()
        };
        let changes: Vec<f64> = calm.iter().map(change).filter(|change| change.is_finite()).collect();
        let usual = |band: usize| quantile(calm.iter().map(|&k| own.bands[band][k].removed), 0.5);
        let band = largest_by(CALM_BANDS, usual).filter(|_| !changes.is_empty())?;
        let second = largest_by(calm.iter().copied(), |k| own.bands[band][k].removed)?;
        Some(Finding { percent: 100.0 * quantile(changes, 0.5), channel, band: BANDS[band].0, second })
    };
    worst(table.iter().enumerate().filter_map(of_channel))
}

fn growth(table: &[Seconds], live: &[usize]) -> Option<Finding> {
    let of_channel = |(channel, own): (usize, &Seconds)| {
        let centres = [0, 1].map(|side| live.iter().map(|&k| own.levels[k][side]).sum::<f64>() / live.len() as f64);
        let as_power = |[was, is]: &[f64; 2]| Power {
            before: (was - centres[0]).powi(2),
            after: (is - centres[1]).powi(2),
            removed: 0.0,
        };
        let drift: Vec<Power> = own.levels.iter().map(as_power).collect();
        let sum = |powers: &[Power], part: fn(&Power) -> f64| live.iter().map(|&k| part(&powers[k])).sum::<f64>();
        let floor = POWER_FLOOR * own.bands[1..].iter().map(|powers| sum(powers, |power| power.before)).sum::<f64>();
        let named = BANDS.iter().map(|band| band.0).zip(&own.bands).chain([("drift", &drift)]);
        worst(named.filter_map(|(band, powers)| {
            let ratio = (sum(powers, |power| power.after) + floor) / (sum(powers, |power| power.before) + floor);
            let second = largest_by(live.iter().copied(), |k| powers[k].after - powers[k].before)?;
            ratio.is_finite().then(|| Finding {
                percent: (100.0 * (ratio.sqrt() - 1.0)).max(0.0),
                channel,
                band,
                second,
            })
        }))
    };
    worst(table.iter().enumerate().filter_map(of_channel))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{gaussian_matrix, recording, sine};

    /// A minute of noise in three channels, with something added.
    fn eeg(seconds: usize, added: impl Fn(usize, f64) -> f64) -> Recording {
        let noise = gaussian_matrix(3, 128 * seconds, 1);
        let value = |k, t: f64| 500.0 + 10.0 * noise[(k, (t * 128.0).round() as usize)] + added(k, t);
        recording(&["Fp1", "Cz", "O1"], 128.0, 128 * seconds, value)
    }

    fn warnings(before: &Recording, after: &Recording) -> String {
        Harm::measure(before, after, &Progress::default()).unwrap().warnings(&Limits::default()).join(" ")
    }

    fn blinks(channel: usize, t: f64) -> f64 {
        if channel == 0 { 200.0 * (-((t % 5.0 - 2.5) / 0.1).powi(2)).exp() } else { 0.0 }
    }

    #[test]
    fn taking_out_just_the_artifact_does_no_harm() {
        assert_eq!(warnings(&eeg(60, blinks), &eeg(60, |_, _| 0.0)), "");
    }

    #[test]
    fn a_rhythm_that_goes_with_the_blinks_is_named() {
        let alpha = |k, t| if k == 2 { 8.0 * sine(10.0, t) } else { 0.0 };
        let told = warnings(&eeg(60, |k, t| blinks(k, t) + alpha(k, t)), &eeg(60, |_, _| 0.0));
        assert!(told.contains("calmest seconds"), "{told}");
        assert!(told.contains("O1, alpha"), "{told}");
    }

    #[test]
    fn added_signal_and_spread_drift_are_named_with_their_time() {
        let burst = |k, t: f64| if k == 1 && (41.0..42.0).contains(&t) { 60.0 * sine(6.0, t) } else { 0.0 };
        let told = warnings(&eeg(60, |_, _| 0.0), &eeg(60, burst));
        assert!(told.contains("Cz, theta, most at 41 s"), "{told}");
        let told = warnings(&eeg(60, |_, _| 0.0), &eeg(60, |k, t| if k == 2 { 3.0 * t } else { 0.0 }));
        assert!(told.contains("O1, drift"), "{told}");
    }

    #[test]
    fn what_keeps_step_with_an_ecg_lead_is_no_harm_and_the_same_waves_out_of_step_are() {
        let beats = |period_s: f64, t: f64| (-((t % period_s - 0.3) / 0.015).powi(2)).exp();
        let told = |period_s: f64| {
            let mut both = [eeg(60, |_, t| 70.0 * beats(0.8, t)), eeg(60, |_, _| 0.0)];
            for recording in &mut both {
                let rate_hz = recording.channels[0].rate_hz;
                let lead = (0..recording.channels[0].len()).map(|t| 1000.0 * beats(period_s, t as f64 / rate_hz));
                recording.channels.push(Channel::new("ECG", "uV", rate_hz, lead.collect::<Vec<f64>>()));
            }
            warnings(&both[0], &both[1])
        };
        assert_eq!(told(0.8), "");
        assert!(told(0.87).contains("calmest seconds"));
    }

    #[test]
    fn a_few_seconds_pass_nothing() {
        let harm = Harm::measure(&eeg(4, |_, _| 0.0), &eeg(4, |_, _| 0.0), &Progress::default()).unwrap();
        assert_eq!(harm.figures.len(), 2);
        assert!(harm.figures.iter().all(|figure| figure.verdict(&Limits::default()) == Verdict::Uncertain));
    }
}
