//! Whether like waves are blinks, judged by their average, in which the background has cancelled.
//!
//! A lid gives one positive phase, closes within a tenth of a second, and keeps no rhythm. How far its field reaches
//! depends on where the electrodes were put, so that decides little.

use super::limits::Limits;
use super::signals::Signals;
use crate::cleaning::Measure;
use crate::dsp::series::Band;
use crate::stats::quantiles::median;

const DIP_BEFORE: &str = "dip_before";
const DIP_AFTER: &str = "dip_after";
/// The average reaches this far on both sides of the peak, and its first part is its baseline.
const REACH_S: f64 = 0.5;
const BASELINE_S: f64 = 0.2;
/// Low enough to put no trough before a blink.
const LOWEST_HZ: f64 = 0.2;

/// Whether it opens downwards or rises slowly, which neither a lid nor an amplifier explains.
///
/// A filter without delay puts a trough on both sides of a blink, and the deeper one before its quick rise. A triphasic
/// wave has the deeper one last. That excuses only a field that `is_steepest`.
pub fn rule_out_a_lid(measures: &[Measure], is_steepest: bool) -> bool {
    let value = |name: &str| measures.iter().find(|measure| measure.name == name).map_or(0.0, |measure| measure.value);
    let [before, after] = [DIP_BEFORE, DIP_AFTER].map(value);
    let is_filtered = is_steepest && after > Limits::MAX_DIP_BEFORE && before > after;
    let is_ringing = |measure: &Measure| {
        measure.name == DIP_AFTER
            || (measure.name == DIP_BEFORE && (is_filtered || measure.value < Limits::MAX_RINGING_BEFORE * after))
    };
    measures.iter().any(|measure| !measure.is_met() && measure.is_upper_limit && !is_ringing(measure))
}

/// Each measure of the waves of `signal` that peak at the `times`, with what it means if its limit is broken.
pub fn measure(signals: &Signals, signal: &[f32], times: &[usize]) -> Vec<(Measure, &'static str)> {
    let reach = signals.samples(REACH_S);
    let wide = Band::gentle(LOWEST_HZ..f64::INFINITY, signals.rate_hz).of_one(signal, &signals.segments);
    let epochs = times.iter().map(|&time| &wide[signals.around(time, REACH_S, REACH_S)]);
    let with_baseline = |epoch| (epoch, median(<[f32]>::iter(epoch).take(signals.samples(BASELINE_S)).copied()));
    let epochs: Vec<(&[f32], f32)> = epochs.filter(|epoch| epoch.len() > 2 * reach).map(with_baseline).collect();
    let at = |t: usize| median(epochs.iter().map(|(epoch, baseline)| epoch[t] - baseline));
    let height = at(reach).max(f32::MIN_POSITIVE.sqrt());
    let wave: Vec<f32> = (0..=2 * reach).map(|t| at(t) / height).collect();

    let dip = |part: &[f32]| part.iter().fold(0.0, |deepest: f32, value| deepest.max(-value)).min(10.0);
    let below_half = (0..reach).rfind(|&t| wave[t] < 0.5).unwrap_or(0);
    let crossing = ((0.5 - wave[below_half]) / (wave[below_half + 1] - wave[below_half]).max(1e-6)).clamp(0.0, 1.0);
    let rise_s = ((reach - below_half) as f32 - crossing) / signals.rate_hz as f32;

    let gaps_s: Vec<f32> = times.windows(2).map(|pair| (pair[1] - pair[0]) as f32 / signals.rate_hz as f32).collect();
    let gap_s = median(gaps_s.iter().copied());
    let unevenness = median(gaps_s.windows(2).map(|pair| (pair[1] - pair[0]).abs())) / gap_s;
    let mut measures = vec![
        (
            Measure::at_most(DIP_BEFORE, dip(&wave[..reach]), Limits::MAX_DIP_BEFORE),
            "they open with a negative phase, as sharp waves do and blinks do not",
        ),
        (
            Measure::at_most(DIP_AFTER, dip(&wave[reach..]), Limits::MAX_DIP_AFTER),
            "a second, negative phase follows them",
        ),
        (Measure::at_most("rise_s", rise_s, Limits::RISE_S.end), "they are slower than blinks"),
        (Measure::at_least("rise_s", rise_s, Limits::RISE_S.start), "they are sharper than blinks"),
    ];
    if f64::from(gap_s) < Limits::MAX_PERIOD_S {
        measures.push((Measure::at_least("unevenness", unevenness, Limits::MIN_UNEVENNESS), "they keep a rhythm"));
    }
    measures
}
