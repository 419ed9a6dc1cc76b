//! The blinks in the channels of an EEG or MEG.
//!
//! Waves that stand alone are the examples, and one verdict on them all says whether they are blinks. Crowded waves
//! then count if they have the examples' field and waveform. What is only similar is doubtful.

use std::ops::Range;

use rayon::prelude::*;

use super::{Bursts, MAX_WIDTH_S, MIN_RATE_HZ, SPACING_S, Scalp, width_s};
use crate::detect::{Signal, Signals, Window};
use crate::dsp::moving_mean;
use crate::dsp::series::{add_scaled, correlation, dot, peak_size};
use crate::rows::Rows;
use crate::stats::quantiles::{median, quantile, spread};

/// Only the channels with the largest waves are searched.
const MAX_LEADS: usize = 8;
/// An amplifier's high-pass narrows a blink this far.
const MIN_WIDTH_S: f64 = 0.05;
/// A wave's field and waveform are taken this far on both sides of its peak.
const REACH_S: f64 = 0.2;
/// Within that time, a ringing amplifier's next phase may be this many times its size.
const MAX_LOBE: f32 = 1.2;
/// A wave stands alone if it is this many times the median size before it, and that after it.
const MIN_SALIENCE: f32 = 5.0;
const SURROUNDINGS_S: f64 = 2.5;
/// A crowded wave needs this many standard deviations of the median channel, and a size like the examples'.
const MIN_HEIGHT: f32 = 6.0;
const SIZES: Range<f32> = 0.4..3.0;
const MIN_EXAMPLES: usize = 3;
/// Where nothing stands alone, this many crowded waves are worth a doubt.
const MIN_CROWDED: usize = 8;
/// The examples' median salience: the highest of a row of discharges only just stand alone.
const MIN_MEDIAN_SALIENCE: f32 = 6.0;
/// It must be this high if there are few, or if their field reaches far back, as it does where electrodes sit low.
const CLEAR_SALIENCE: f32 = 8.0;
const ENOUGH_EXAMPLES: usize = 6;
const MAX_FALLOFF: f32 = 0.5;
/// The correlation with the examples' field: of any wave that is considered, and of a crowded blink.
const MIN_LIKENESS: f32 = 0.85;
const MIN_CROWDED_LIKENESS: f32 = 0.95;
/// A blink differs from that field by this many times what the median example does, or has the second likeness.
const MAX_SCATTER: f32 = 3.0;
const SAME_FIELD: f32 = 0.98;
const MIN_WAVEFORM_LIKENESS: f32 = 0.85;
/// Periodic discharges come at least this often, and their intervals change by less than this share.
const MAX_PERIOD_S: f64 = 2.0;
const MAX_JITTER: f32 = 0.2;
/// This many waves within this time may be a seizure or rhythmic delta, even with the eyes' field.
const RHYTHM_WAVES: usize = 5;
const RHYTHM_S: f64 = 1.9;
/// A negative wave is a blink only as the swing of a high-pass, after a positive phase of this share of its size.
const MIN_OPENING: f64 = 0.25;

#[derive(Default)]
pub struct FrontalWaves {
    pub blinks: Vec<usize>,
    /// These may be blinks or cerebral.
    pub doubtful: Vec<usize>,
    /// The sum of the examples' heights.
    weight: f32,
}

struct Wave {
    peak: usize,
    height: f32,
    salience: f32,
    /// It is 1 in the lead.
    field: Vec<f32>,
    waveform: Vec<f32>,
}

/// One channel, and the side to which its blinks would point.
struct Lead<'a> {
    scalp: &'a Scalp,
    signals: Signals<'a>,
    slow: &'a Rows<f32>,
    row: usize,
    sign: f32,
    is_inverted: bool,
}

/// `slow` is what [`Scalp::slow`] makes of the signals.
pub fn find_blinks(scalp: &Scalp, signals: Signals, slow: &Rows<f32>) -> FrontalWaves {
    if signals.rate_hz < MIN_RATE_HZ {
        return FrontalWaves::default();
    }
    let size = |row: usize| quantile(slow.row(row).iter().step_by(3).map(|value| value.abs()), 0.99);
    let mut eyes: Vec<_> = scalp.eyes.iter().map(|&(row, is_positive)| (size(row), row, is_positive)).collect();
    eyes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let leads = eyes.iter().take(MAX_LEADS).flat_map(|&(_, row, is_positive)| {
        [1.0, -1.0].map(|sign| Lead { scalp, signals, slow, row, sign, is_inverted: is_positive && sign < 0.0 })
    });
    let background = median(slow.iter().map(spread));
    let rows = signals.data.slices();
    let bursts = Bursts::new(&rows, signals.rate_hz);
    let found: Vec<_> = leads.collect::<Vec<_>>().par_iter().filter_map(|lead| lead.find(background)).collect();
    let calm = found.into_iter().filter(|found| !bursts.come_with(&[&found.blinks[..], &found.doubtful].concat()));
    calm.max_by(|a, b| b.blinks.is_empty().cmp(&a.blinks.is_empty()).then(a.weight.total_cmp(&b.weight)))
        .unwrap_or_default()
}

impl Lead<'_> {
    fn find(&self, background: f32) -> Option<FrontalWaves> {
        let waves = self.waves(MIN_HEIGHT * background);
        let stands_alone = |wave: &Wave| wave.salience > MIN_SALIENCE;
        let mut examples: Vec<&Wave> = waves.iter().filter(|wave| stands_alone(wave)).collect();
        if examples.len() < MIN_EXAMPLES && waves.len() >= MIN_CROWDED {
            examples = waves.iter().collect();
        }
        let median_of = |examples: &[&Wave], value: &dyn Fn(&Wave) -> f32| median(examples.iter().copied().map(value));
        let field: Vec<f32> = (0..self.slow.count()).map(|row| median_of(&examples, &|wave| wave.field[row])).collect();
        let likeness = |wave: &Wave| correlation(&wave.field, &field);
        examples.retain(|wave| likeness(wave) > MIN_LIKENESS);
        let mut waveform = vec![0.0; examples.get(1)?.waveform.len()];
        examples.iter().for_each(|wave| add_scaled(&mut waveform, 1.0, &wave.waveform));
        let height = median_of(&examples, &|wave| wave.height);
        let min_likeness = SAME_FIELD.min(1.0 - MAX_SCATTER * (1.0 - median_of(&examples, &likeness)));

        let is_similar = |wave: &&Wave| likeness(wave) > MIN_LIKENESS && SIZES.contains(&(wave.height / height));
        let similar: Vec<&Wave> = waves.iter().filter(is_similar).collect();
        let is_fast = |run: &&[&Wave]| run[RHYTHM_WAVES - 1].peak - run[0].peak < self.signals.samples(RHYTHM_S);
        let rhythmic: Vec<usize> = similar.windows(RHYTHM_WAVES).filter(is_fast).flatten().map(|w| w.peak).collect();
        let is_copy = |wave: &Wave| {
            likeness(wave) > MIN_CROWDED_LIKENESS
                && correlation(&wave.waveform, &waveform) > MIN_WAVEFORM_LIKENESS
                && !rhythmic.contains(&wave.peak)
        };
        let are_blinks = self.are_blinks(&examples, &field);
        let mut found = FrontalWaves { weight: height * examples.len() as f32, ..FrontalWaves::default() };
        for wave in similar {
            let is_blink = are_blinks && likeness(wave) >= min_likeness && (stands_alone(wave) || is_copy(wave));
            if is_blink { &mut found.blinks } else { &mut found.doubtful }.push(wave.peak);
        }
        Some(found)
    }

    /// The peaks that have a blink's width and a field that may be the eyes', and stand alone or above `min_height`.
    fn waves(&self, min_height: f32) -> Vec<Wave> {
        let own = self.slow.row(self.row);
        let Signals { segments, rate_hz, .. } = self.signals;
        let lead = Signal { values: own.iter().map(|&x| f64::from(self.sign * x)).collect(), segments, rate_hz };
        let [reach, surroundings] = [REACH_S, SURROUNDINGS_S].map(|seconds| lead.samples(seconds));
        let wave = |peak: usize| {
            let segment = lead.segment_at(peak);
            let span = peak.checked_sub(reach).filter(|&start| start >= segment.start)?..peak + reach + 1;
            let height = own[peak].abs();
            // The trough beside a blink is no wave of its own.
            let is_whole = span.end <= segment.end && peak_size(&own[span.clone()]) < MAX_LOBE * height;
            if !is_whole || !(MIN_WIDTH_S..MAX_WIDTH_S).contains(&width_s(&lead, peak, 1.0)) {
                return None;
            }
            let usual = |span: Range<usize>| median(own[span].iter().step_by(reach.div_ceil(10)).map(|x| x.abs()));
            let before = usual(peak.saturating_sub(surroundings).max(segment.start)..peak);
            let salience = height / before.max(usual(peak..segment.end.min(peak + surroundings)));
            let waveform = (salience > MIN_SALIENCE || height > min_height).then(|| own[span.clone()].to_vec())?;
            let energy = dot(&waveform, &waveform);
            let field: Vec<f32> = self.slow.iter().map(|row| dot(&row[span.clone()], &waveform) / energy).collect();
            self.scalp.may_be_ocular(&field).then_some(Wave { peak, height, salience, field, waveform })
        };
        lead.peaks(0.0, SPACING_S).into_iter().filter_map(wave).collect()
    }

    fn are_blinks(&self, examples: &[&Wave], field: &[f32]) -> bool {
        let peaks: Vec<usize> = examples.iter().map(|wave| wave.peak).collect();
        let intervals: Vec<f32> = peaks.windows(2).map(|pair| (pair[1] - pair[0]) as f32).collect();
        let interval = median(intervals.iter().copied());
        let is_periodic = interval < self.signals.samples(MAX_PERIOD_S) as f32
            && median(intervals.windows(2).map(|pair| (pair[1] - pair[0]).abs())) < MAX_JITTER * interval;
        let is_typical = peaks.len() >= ENOUGH_EXAMPLES && self.scalp.falloff(field) < MAX_FALLOFF;
        let min_salience = if is_typical { MIN_MEDIAN_SALIENCE } else { CLEAR_SALIENCE };
        peaks.len() >= MIN_EXAMPLES
            && median(examples.iter().map(|wave| wave.salience)) > min_salience
            && !is_periodic
            && (!self.is_inverted || self.opens_upwards(peaks))
    }

    /// Judged without the band's high-pass, which puts a trough before every wave.
    fn opens_upwards(&self, peaks: Vec<usize>) -> bool {
        let window = Window { before: self.signals.samples(MAX_WIDTH_S), after: 1 };
        let mean = window.mean(self.signals.data.row(self.row), &window.whole(peaks, self.signals.segments));
        let (baseline, opening) = mean.split_at(window.before / 3);
        let level = baseline.iter().sum::<f64>() / baseline.len() as f64;
        let smoothed = moving_mean(opening, self.signals.samples(MIN_WIDTH_S / 2.0));
        smoothed.iter().any(|value| value - level > MIN_OPENING * (level - mean[window.before]))
    }
}
