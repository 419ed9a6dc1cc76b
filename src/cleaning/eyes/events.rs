//! All the events in the eyes' signal: which are removed, which may be cerebral, and for how long the eyes dominate.

use super::judge::{Judge, Verdict};
use super::signals::Signals;
use super::subtract::passing;
use super::views::View;
use crate::cleaning::blocks::Mark;
use crate::dsp::series::{add_scaled, dot, mask_of, mix, peak_size, peaks, smooth, smooth_power, spans_of, strongest};
use crate::rows::Rows;
use crate::rows::end_to_end;
use crate::sampling::usable::total;
use crate::stats::quantiles::{median, quantile_across, spread_where};

/// In standard deviations of the background, and as a share of the examples' size.
const MIN_HEIGHT: f32 = 4.0;
const MIN_SHARE_OF_EXAMPLES: f32 = 0.15;
pub const MIN_SPACING_S: f64 = 0.2;
/// Powers are averaged over this time.
const POWER_S: f64 = 0.2;
/// The eyes' power over that of what they do not explain: in most channels, and between the two sides,
/// where the background may account for half.
const MIN_DOMINANCE: f32 = 4.0;
const MIN_SIDE_DOMINANCE: f32 = 12.0;
/// "Most channels" leaves out the worst, which may be loose.
const MOST_CHANNELS: f32 = 0.85;
/// A one-sided wave has this share of the eyes' power, and this many times the usual power between the sides.
const MIN_ASYMMETRY_SHARE: f32 = 0.05;
const MIN_ASYMMETRY_RATIO: f32 = 20.0;
/// In µV. A smaller wave that is left in is not worth a line in the list.
pub const MIN_LISTED_SIZE: f32 = 35.0;
/// The times around a peak: its fast part, the whole event, and the event with the amplifier's recovery.
const CORE_S: f64 = 0.25;
const EVENT_S: [f64; 2] = [0.4, 0.6];
const GATE_S: [f64; 2] = [0.4, 0.8];
const FADE_S: f64 = 0.1;
/// A wave under this share of a removed one beside it is a part of that: any wave, and one with the eyes' field.
const MAX_LOBE_SHARE: f32 = 0.6;
const MAX_SUSPECT_LOBE_SHARE: f32 = 1.5;
/// If events fill more of the time, the background is learned outside the examples' cores alone.
const MAX_BUSY_SHARE: f32 = 0.75;
/// An event is listed in the channels that show this share of it.
const LISTED_SHARE: f32 = 0.25;

pub struct Events {
    /// The eyes' field, for which the view's detector gives about 1.
    pub pattern: Vec<f32>,
    /// Where the examples are, from which each band learns its own field.
    pub is_example: Vec<bool>,
    /// Where the background is learned.
    pub is_background: Vec<bool>,
    /// From 0 to 1: how far the slow bands are removed, and the fast ones.
    pub slow_gate: Vec<f32>,
    pub fast_gate: Vec<f32>,
    pub marks: Vec<Mark>,
}

/// The eyes' signal, and how it compares with the rest at each moment.
struct Evidence {
    signal: Vec<f32>,
    power: Vec<f32>,
    other_power: Vec<f32>,
    is_asymmetric: Vec<bool>,
    removed: Vec<usize>,
    doubtful: Vec<usize>,
}

pub fn find(signals: &Signals, view: &View, examples: &[usize], mut pattern: Vec<f32>) -> Events {
    let near = |peaks: &[usize], [before_s, after_s]: [f64; 2]| {
        mask_of(peaks.iter().map(|&peak| signals.around(peak, before_s, after_s)), signals.len())
    };
    let is_example = near(examples, [CORE_S; 2]);
    let outside = |is_busy: Vec<bool>| -> Vec<bool> {
        let busy = is_busy.iter().filter(|busy| **busy).count() as f32;
        let training = signals.is_training.iter().filter(|is_training| **is_training).count() as f32;
        let is_busy = if busy < MAX_BUSY_SHARE * training { &is_busy } else { &is_example };
        signals.is_training.iter().zip(is_busy).map(|(is_training, busy)| *is_training && !busy).collect()
    };
    let mut is_background = outside(near(examples, EVENT_S));
    let mut refine = || {
        let evidence = Evidence::weigh(signals, view, examples, &is_example, &is_background, &mut pattern);
        let is_busy = near(&evidence.removed, EVENT_S).into_iter().zip(&evidence.is_asymmetric);
        is_background = outside(is_busy.map(|(busy, asymmetric)| busy && !asymmetric).collect());
        evidence
    };
    // The first round finds the smaller events, which the second no longer takes for background.
    refine();
    let evidence = refine();

    let size = |peak: usize| evidence.signal[peak].abs();
    let rows = strongest(&pattern[..signals.scalp_count], LISTED_SHARE);
    let removed = evidence.removed.iter().map(|&peak| Mark {
        range: signals.around(peak, CORE_S, CORE_S),
        rows: rows.clone(),
        reason: view.removed,
        size: size(peak) * pattern[rows[0]].abs(),
        is_left_in: false,
    });
    let mut marks = merge_neighbours(removed.collect());
    let doubtful = |&peak: &usize| left_in(signals, view, peak, &signals.field(&evidence.signal, peak), size(peak));
    marks.extend(merge_neighbours(
        evidence.doubtful.iter().filter(|&&peak| size(peak) > MIN_LISTED_SIZE).map(doubtful).collect(),
    ));
    let slow_gate = evidence.gate(signals, GATE_S);
    let fast_gate = evidence.gate(signals, [CORE_S; 2]);
    Events { pattern, is_example, is_background, slow_gate, fast_gate, marks }
}

impl Evidence {
    /// Also learns the `pattern` again, from the examples.
    fn weigh(
        signals: &Signals,
        view: &View,
        examples: &[usize],
        is_example: &[bool],
        is_background: &[bool],
        pattern: &mut Vec<f32>,
    ) -> Self {
        let signal = mix(&passing(&signals.slow, pattern, is_background), &signals.slow);
        let at_examples: Vec<f32> =
            signal.iter().zip(is_example).map(|(value, &is_example)| value * f32::from(is_example)).collect();
        let energy = dot(&at_examples, &at_examples).max(f32::MIN_POSITIVE);
        *pattern = signals.slow.iter().map(|row| dot(row, &at_examples) / energy).collect();

        let width = POWER_S * signals.rate_hz;
        let power = smooth_power(&signal, width);
        let unexplained = |weights: &[f32]| {
            let mut values = mix(weights, &signals.slow);
            add_scaled(&mut values, -dot(weights, pattern), &signal);
            values
        };
        let mut across = vec![0.0; pattern.len()];
        if let [left, right] = &view.sides[..] {
            add_scaled(&mut across, 0.5, left);
            add_scaled(&mut across, -0.5, right);
        }
        let uneven = smooth_power(&unexplained(&across), width);
        let usual = uneven.iter().sum::<f32>() / uneven.len() as f32;
        let calm_uneven = median(uneven.iter().copied().step_by(signals.samples(POWER_S)));
        // A one-sided wave that is too rare for the filter to have learned it.
        let is_asymmetric = |&t: &usize| uneven[t] > (MIN_ASYMMETRY_SHARE * power[t]).max(MIN_ASYMMETRY_RATIO * usual);
        let asymmetric =
            (0..signals.len()).filter(is_asymmetric).map(|t| signals.around(t, FADE_S / 2.0, FADE_S / 2.0));
        let is_asymmetric = mask_of(asymmetric, signals.len());

        let sizes: Vec<f32> = signal.iter().map(|value| value.abs()).collect();
        let height = (MIN_HEIGHT * spread_where(&signal, |t| signals.is_training[t]))
            .max(MIN_SHARE_OF_EXAMPLES * median(examples.iter().map(|&example| sizes[example])));
        let mut times = peaks(&sizes, height, signals.samples(MIN_SPACING_S));
        times.retain(|&peak| signals.is_whole(peak));
        let other_power = other_power(signals, pattern, &signal, &times);

        let measures = view.probes().into_iter();
        let noise =
            measures.map(|weights| spread_where(&unexplained(weights), |t| is_background[t])).fold(0.0, f32::max);
        let judge = Judge::new(signals, view, &signal, pattern, examples, height, noise);
        let verdict = |&peak: &usize| {
            let dominates = power[peak] > MIN_DOMINANCE * other_power[peak]
                && power[peak] > MIN_SIDE_DOMINANCE * (uneven[peak] - calm_uneven).max(uneven[peak] / 2.0)
                && !is_asymmetric[peak];
            (peak, if dominates { judge.verdict(peak) } else { Verdict::Cerebral })
        };
        let (removed, doubtful) = with_lobes(signals, &sizes, &judge, times.iter().map(verdict).collect());
        Self { signal, power, other_power, is_asymmetric, removed, doubtful }
    }

    /// It closes early where something else grows large, such as a seizure just after a blink.
    fn gate(&self, signals: &Signals, [before_s, after_s]: [f64; 2]) -> Vec<f32> {
        let mut gate = vec![0.0; signals.len()];
        for &peak in &self.removed {
            for t in signals.around(peak, before_s, after_s) {
                if self.power[peak] > MIN_DOMINANCE * self.other_power[t]
                    && !self.is_asymmetric[t]
                    && signals.is_sound[t]
                {
                    gate[t] = 1.0;
                }
            }
        }
        for &peak in &self.doubtful {
            // A larger wave that is removed keeps the samples that are nearer to it.
            let is_taken = |t: usize| {
                let is_larger = |other: usize| self.signal[other].abs() > self.signal[peak].abs();
                self.removed.iter().any(|&other| other.abs_diff(t) < peak.abs_diff(t) && is_larger(other))
            };
            signals.around(peak, CORE_S, CORE_S).filter(|&t| !is_taken(t)).for_each(|t| gate[t] = 0.0);
        }
        let mut gate = smooth(&gate, FADE_S * signals.rate_hz);
        gate.iter_mut().filter(|open| **open < 1e-4).for_each(|open| *open = 0.0);
        gate
    }
}

/// The peaks to remove and those to leave in. A lobe of a removed wave shares its fate, and is neither.
fn with_lobes(
    signals: &Signals,
    sizes: &[f32],
    judge: &Judge,
    verdicts: Vec<(usize, Verdict)>,
) -> (Vec<usize>, Vec<usize>) {
    let with = |wanted| verdicts.iter().filter(move |(_, verdict)| *verdict == wanted).map(|(peak, _)| *peak);
    let is_beside = |lobe: usize, peaks: &[usize], [before_s, after_s]: [f64; 2], max_share: f32| {
        peaks.iter().any(|&peak| {
            sizes[lobe] < max_share * sizes[peak] && signals.around(peak, before_s, after_s).contains(&lobe)
        })
    };
    let mut removed: Vec<usize> = with(Verdict::Ocular).collect();
    let (lobes, mut doubtful): (Vec<usize>, Vec<usize>) =
        with(Verdict::Suspect).partition(|&lobe| is_beside(lobe, &removed, [EVENT_S[0]; 2], MAX_SUSPECT_LOBE_SHARE));
    removed.extend(lobes);
    removed.sort_unstable();
    doubtful.extend(with(Verdict::Cerebral));
    doubtful.retain(|&lobe| judge.is_sharp(lobe) || !is_beside(lobe, &removed, GATE_S, MAX_LOBE_SHARE));
    doubtful.sort_unstable();
    (removed, doubtful)
}

/// The power that the eyes do not explain in most channels, near the `peaks`.
fn other_power(signals: &Signals, pattern: &[f32], signal: &[f32], peaks: &[usize]) -> Vec<f32> {
    let reach = peaks.iter().map(|&peak| signals.around(peak, GATE_S[0] + POWER_S, GATE_S[1] + POWER_S));
    let spans = spans_of(&mask_of(reach, signals.len()));
    let places = end_to_end(&spans);
    let mut rest = Rows::zeros(signals.scalp_count, total(&spans));
    for ((rest, values), &weight) in rest.iter_mut().zip(signals.slow.iter()).zip(pattern) {
        for (span, place) in spans.iter().zip(&places) {
            rest[place.clone()].copy_from_slice(&values[span.clone()]);
            add_scaled(&mut rest[place.clone()], -weight, &signal[span.clone()]);
        }
    }
    let common = quantile_across(&rest, 0.5);
    for row in rest.iter_mut() {
        add_scaled(row, -1.0, &common);
        for place in &places {
            let power = smooth_power(&row[place.clone()], POWER_S * signals.rate_hz);
            row[place.clone()].copy_from_slice(&power);
        }
    }
    let most = quantile_across(&rest, MOST_CHANNELS);
    let mut other_power = vec![0.0; signals.len()];
    spans.into_iter().zip(places).for_each(|(span, place)| other_power[span].copy_from_slice(&most[place]));
    other_power
}

pub fn left_in(signals: &Signals, view: &View, peak: usize, field: &[f32], size: f32) -> Mark {
    let field = &field[..signals.scalp_count];
    Mark {
        range: signals.around(peak, CORE_S, CORE_S),
        rows: strongest(field, 2.0 * LISTED_SHARE),
        reason: view.left_in,
        size: size * peak_size(field),
        is_left_in: true,
    }
}

/// Makes one mark of the lobes of one event, and of the waves of one run. The largest names the channels.
pub fn merge_neighbours(mut marks: Vec<Mark>) -> Vec<Mark> {
    marks.dedup_by(|next, last| {
        let touches = next.range.start <= last.range.end;
        if touches {
            last.range.end = next.range.end;
            if next.size > last.size {
                last.size = next.size;
                last.rows = std::mem::take(&mut next.rows);
            }
        }
        touches
    });
    marks
}
