//! All the events in the eyes' signal: which are removed, which may be cerebral, and for how long the eyes dominate.

use std::ops::Range;

use super::examples::Examples;
use super::find::Wave;
use super::judge::{Judge, Verdict};
use super::limits::Limits;
use super::rest::{POWER_S, Rest};
use super::signals::Signals;
use super::subtract::{Layer, Peak, Source};
use super::views::View;
use crate::cleaning::spatial::{inverse_background, passing};
use crate::dsp::series::{add_scaled, dot, mask_of, mix, peak_size, peaks, smooth_power, spans_of};
use crate::stats::quantiles::{median, spread_where};

pub const MIN_SPACING_S: f64 = 0.2;
/// The times around a peak: its fast part, the whole event, and the event with the amplifier's recovery.
pub const CORE_S: f64 = 0.25;
pub const EVENT_S: [f64; 2] = [0.4, 0.6];
pub const GATE_S: [f64; 2] = [0.4, 0.8];
/// A one-sided wave closes the gate this far around it.
const ASYMMETRY_S: f64 = 0.05;
/// If events fill more of the time, the background is learned outside the examples' cores alone.
const MAX_BUSY_SHARE: f32 = 0.75;

pub struct Events {
    /// The waves that have the examples' field and shape, and what subtracts them.
    pub ocular: Vec<Wave>,
    pub layer: Layer,
    /// Those that may be cerebral.
    pub others: Vec<Wave>,
}

/// What both rounds start from.
struct Given<'a> {
    signals: &'a Signals,
    view: &'a View,
    examples: &'a Examples,
    is_example: &'a [bool],
    doubted: &'a [Wave],
}

/// The eyes' signal, and how it compares with the rest at each moment.
struct Evidence {
    signal: Vec<f32>,
    power: Vec<f32>,
    rest: Rest,
    is_asymmetric: Vec<bool>,
    removed: Vec<usize>,
    doubtful: Vec<usize>,
}

/// The waves that earlier views have `doubted` stay as they are.
pub fn find(signals: &Signals, view: &View, examples: &Examples, doubted: &[Wave]) -> Events {
    let is_example = signals.near(&examples.times, [CORE_S; 2]);
    let given = Given { signals, view, examples, is_example: &is_example, doubted };
    let mut pattern = examples.field.clone();
    let mut is_background = background(signals, &signals.near(&examples.times, EVENT_S), &is_example);
    let mut refine = |reach_s| {
        let evidence = Evidence::weigh(&given, &is_background, reach_s, &mut pattern);
        let is_busy = signals.near(&evidence.removed, EVENT_S).into_iter().zip(&evidence.is_asymmetric);
        let is_busy: Vec<bool> = is_busy.map(|(busy, asymmetric)| busy && !asymmetric).collect();
        is_background = background(signals, &is_busy, &is_example);
        evidence
    };
    // The first round finds the smaller events, which the second no longer takes for background.
    refine([0.0; 2]);
    let evidence = refine(GATE_S);

    let wave = |kind, peak: usize, field| Wave {
        kind,
        peak,
        span: signals.around(peak, CORE_S, CORE_S),
        field,
        height: evidence.signal[peak],
    };
    let ocular: Vec<Wave> = evidence.removed.iter().map(|&peak| wave(view.kind, peak, pattern.clone())).collect();
    let other = |&peak: &usize| wave(view.other_kind, peak, signals.field(&evidence.signal, peak));
    let peak = |wave: &Wave| Peak { kind: wave.kind, at: wave.peak, span: wave.span.clone(), source: 0 };
    let layer = Layer {
        sources: vec![Source { pattern, examples: spans_of(&is_example) }],
        peaks: ocular.iter().map(peak).collect(),
        background: spans_of(&is_background),
        slow: evidence.gate(signals, GATE_S),
        fast: evidence.gate(signals, [CORE_S; 2]),
    };
    Events { others: evidence.doubtful.iter().map(other).collect(), ocular, layer }
}

/// The training samples outside the events, or outside their cores if they fill most of the time.
pub fn background(signals: &Signals, is_event: &[bool], is_core: &[bool]) -> Vec<bool> {
    let count = |mask: &[bool]| mask.iter().filter(|is_set| **is_set).count() as f32;
    let is_busy = if count(is_event) < MAX_BUSY_SHARE * count(&signals.is_training) { is_event } else { is_core };
    signals.is_training.iter().zip(is_busy).map(|(is_training, busy)| *is_training && !busy).collect()
}

impl Evidence {
    /// Also learns the `pattern` again, from the examples. A gate may reach as far as `reach_s` from its peak.
    fn weigh(given: &Given, is_background: &[bool], reach_s: [f64; 2], pattern: &mut Vec<f32>) -> Self {
        let Given { signals, view, examples: Examples { times: examples, .. }, is_example, doubted } = *given;
        let signal =
            mix(&passing(pattern, &inverse_background(&signals.slow, &spans_of(is_background))), &signals.slow);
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
        let is_asymmetric =
            |&t: &usize| uneven[t] > (Limits::MIN_ASYMMETRY_SHARE * power[t]).max(Limits::MIN_ASYMMETRY_RATIO * usual);
        let asymmetric = (0..signals.len()).filter(is_asymmetric).map(|t| signals.around(t, ASYMMETRY_S, ASYMMETRY_S));
        let is_asymmetric = mask_of(asymmetric, signals.len());

        let sizes: Vec<f32> = signal.iter().map(|value| value.abs()).collect();
        let height = (Limits::MIN_HEIGHT * spread_where(&signal, |t| signals.is_training[t]))
            .max(Limits::MIN_SHARE_OF_EXAMPLES * median(examples.iter().map(|&example| sizes[example])));
        let mut times = peaks(&sizes, height, signals.samples(MIN_SPACING_S));
        times.retain(|&peak| signals.is_whole(peak));
        let rest = Rest::near(&times, reach_s, signals, pattern, &signal);

        let measures = view.probes().into_iter();
        let noise =
            measures.map(|weights| spread_where(&unexplained(weights), |t| is_background[t])).fold(0.0, f32::max);
        let judge = Judge::new(signals, view, &signal, pattern, examples, height, noise);
        let verdict = |&peak: &usize| {
            let dominates = rest.is_below(power[peak], peak..peak + 1)[0]
                && power[peak] > Limits::MIN_SIDE_DOMINANCE * (uneven[peak] - calm_uneven).max(uneven[peak] / 2.0)
                && !is_asymmetric[peak]
                && !doubted
                    .iter()
                    .any(|wave| wave.span.contains(&peak) && outweighs(wave, signal[peak], pattern, signals));
            (peak, if dominates { judge.verdict(peak) } else { Verdict::Cerebral })
        };
        let (removed, doubtful) = with_lobes(signals, &sizes, &judge, times.iter().map(verdict).collect());
        Self { signal, power, rest, is_asymmetric, removed, doubtful }
    }

    /// Where it is open. It closes early where something else grows large, such as a seizure just after a blink.
    fn gate(&self, signals: &Signals, [before_s, after_s]: [f64; 2]) -> Vec<Range<usize>> {
        let mut is_open = vec![false; signals.len()];
        for &peak in &self.removed {
            let near = signals.around(peak, before_s, after_s);
            for (t, dominates) in near.clone().zip(self.rest.is_below(self.power[peak], near)) {
                is_open[t] |= dominates && !self.is_asymmetric[t] && signals.is_sound[t];
            }
        }
        for &peak in &self.doubtful {
            // A larger wave that is removed keeps the samples that are nearer to it.
            let is_taken = |t: usize| {
                let is_larger = |other: usize| self.signal[other].abs() > self.signal[peak].abs();
                self.removed.iter().any(|&other| other.abs_diff(t) < peak.abs_diff(t) && is_larger(other))
            };
            signals.around(peak, CORE_S, CORE_S).filter(|&t| !is_taken(t)).for_each(|t| is_open[t] = false);
        }
        spans_of(&is_open)
    }
}

/// Whether a doubted wave holds so much besides this view's peak that taking that out would leave a new wave.
fn outweighs(wave: &Wave, height: f32, pattern: &[f32], signals: &Signals) -> bool {
    wave.size(signals) > height.abs() * peak_size(&pattern[..signals.scalp_count])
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
    let (lobes, mut doubtful): (Vec<usize>, Vec<usize>) = with(Verdict::Suspect)
        .partition(|&lobe| is_beside(lobe, &removed, [EVENT_S[0]; 2], Limits::MAX_SUSPECT_LOBE_SHARE));
    removed.extend(lobes);
    removed.sort_unstable();
    doubtful.extend(with(Verdict::Cerebral));
    doubtful.retain(|&lobe| judge.is_sharp(lobe) || !is_beside(lobe, &removed, GATE_S, Limits::MAX_LOBE_SHARE));
    doubtful.sort_unstable();
    (removed, doubtful)
}
