//! Figures from the spectra before and after: the cooler's harmonics, mains, and the EEG's bands.

use std::ops::Range;

use serde::Serialize;

use super::{Figure, Measure};
use crate::detect::machines::Cycles;
use crate::detect::mains::{detect_mains, prominence, shifted_mains};
use crate::dsp::Spectra;
use crate::stats::{lower_median, quantile, ratio};
use crate::words;

/// A harmonic is listed if it holds this share of the power of all of them.
const MIN_SHARE: f64 = 0.01;
const HIGHEST_HARMONIC_HZ: f64 = 200.0;

#[derive(Debug, Clone, Serialize)]
pub struct Line {
    pub source: &'static str,
    pub harmonic: usize,
    pub frequency_hz: f64,
    pub suppression_db: f64,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct Lines {
    pub cooler_hz: Option<f64>,
    pub mains_hz: Option<f64>,
    pub lines: Vec<Line>,
}

fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.max(1e-30).log10()
}

fn height_db(spectra: &Spectra, hz: f64) -> f64 {
    let summed: Vec<f64> = spectra.within(0.0..f64::INFINITY).collect();
    decibels(prominence(&summed, spectra.step_hz, hz).unwrap_or(0.0))
}

impl Lines {
    pub fn find([before, after]: [&Spectra; 2], cooler: Option<&Cycles>) -> (Self, Vec<Figure>) {
        let highest_hz = before.step_hz * before.density[0].len() as f64;
        let mains_hz = shifted_mains(before, None).or_else(|| detect_mains(before));
        let mut found = Self { cooler_hz: cooler.map(|c| c.period_s.recip()), mains_hz, lines: Vec::new() };
        let mut figures = Vec::new();
        let sources = [
            ("cooler", found.cooler_hz, Measure::CoolerSuppression),
            ("mains", found.mains_hz, Measure::MainsSuppression),
        ];
        for (source, base_hz, measure) in
            sources.into_iter().filter_map(|(source, hz, measure)| Some((source, hz?, measure)))
        {
            let is_cooler = measure == Measure::CoolerSuppression;
            let (drift, limit_hz) = match cooler.filter(|_| is_cooler) {
                Some(cooler) => (cooler.drift, highest_hz.min(HIGHEST_HARMONIC_HZ)),
                None => (0.0, highest_hz.min(10.0 * base_hz)),
            };
            let is_hum = |hz: f64| {
                found
                    .mains_hz
                    .is_some_and(|mains| (hz - mains * (hz / mains).round().max(1.0)).abs() < 4.0 * before.step_hz)
            };
            let reach_hz = |hz: f64| (1.5 * before.step_hz + drift * hz / 2.0).min(base_hz / 2.0);
            let harmonics = (1..).map(|number| (number, number as f64 * base_hz)).take_while(|(_, hz)| *hz < limit_hz);
            let powers: Vec<(usize, f64, [f64; 2])> = harmonics
                .filter(|&(_, hz)| if is_cooler { !is_hum(hz) } else { height_db(before, hz) >= 3.0 })
                .map(|(number, hz)| {
                    let reach_hz = reach_hz(hz);
                    (number, hz, [before, after].map(|spectra| spectra.sum(hz - reach_hz..hz + reach_hz)))
                })
                .collect();
            let [was, is] = [0, 1].map(|version| powers.iter().map(|line| line.2[version]).sum::<f64>());
            found.lines.extend(powers.iter().filter(|line| !is_cooler || line.2[0] >= MIN_SHARE * was).map(
                |&(harmonic, frequency_hz, [was, is])| Line {
                    source,
                    harmonic,
                    frequency_hz,
                    suppression_db: decibels(ratio(was, is)),
                },
            ));
            let detail = format!("At {} Hz and its harmonics.", words::significant(base_hz, 4));
            // What lies between the lines is the heart's own unevenness, and as much of it lies under them.
            let between = |&(_, hz, _): &(usize, f64, _)| {
                let middle_hz = hz + base_hz / 2.0;
                after.sum(middle_hz - reach_hz(hz)..middle_hz + reach_hz(hz))
            };
            let floor: f64 = powers.iter().filter(|_| is_cooler).map(between).sum();
            let hidden_db = decibels(is / (is - floor).max(0.02 * is));
            let figure = Figure::new(measure, 10.0 * (was / is).log10()).detailed(detail);
            figures.push(if is_cooler { figure.within(hidden_db / 2.0) } else { figure });
        }
        figures.extend(found.mains_hz.map(|hz| {
            let lines = || [hz, 2.0 * hz, 3.0 * hz].into_iter().filter(|&hz| hz < highest_hz);
            let [was, is] = [before, after].map(|spectra| lines().map(|hz| height_db(spectra, hz)).fold(0.0, f64::max));
            Figure::new(Measure::MainsLevel, is).detailed(format!("It was {was:.0} dB."))
        }));
        (found, figures)
    }
}

/// The power kept in each of the EEG's bands, in the median channel.
pub fn band_figures([before, after]: [&Spectra; 2]) -> Vec<Figure> {
    let figure = |(measure, band_hz): (Measure, Range<f64>)| {
        let within = before.bins(band_hz);
        let sum = |density: &Vec<f64>| density[within.clone()].iter().sum::<f64>();
        let kept =
            before.density.iter().zip(&after.density).map(|(before, after)| 100.0 * ratio(sum(after), sum(before)));
        (!within.is_empty()).then(|| Figure::new(measure, quantile(kept.clone(), 0.5).midpoint(lower_median(kept))))
    };
    let bands = [
        (Measure::Delta, 1.0..4.0),
        (Measure::Theta, 4.0..8.0),
        (Measure::Alpha, 8.0..13.0),
        (Measure::Beta, 13.0..30.0),
        (Measure::Gamma, 30.0..45.0),
    ];
    bands.into_iter().filter_map(figure).collect()
}
