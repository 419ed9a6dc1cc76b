//! Putting a notch where the hum really is.

use std::cell::LazyCell;

use super::super::holes::Extent;
use super::Filter;
use crate::detect::mains::{detect_mains, folded_lines, folded_mains, may_have_line, shifted_mains};
use crate::dsp::{Cascade, Spectra, welch_within};
use crate::recording::Channel;
use crate::{Recording, words};

/// Windows of this length tell whether there is hum. Longer ones, of which there must be a few, tell where.
const DETECTING_WINDOW_S: f64 = 2.0;
const LOCATING_WINDOW_S: f64 = 16.0;
const MIN_LOCATING_WINDOWS: f64 = 6.0;
/// Hum is looked for in about this many values, spread over the recording.
const MAX_VALUES: usize = 8_000_000;
/// Of the band that is stopped around mains that has itself folded back.
const FOLDED_HALF_WIDTH_HZ: f64 = 0.5;

fn detecting_spectra(recording: &Recording, channels: &[Channel]) -> Spectra {
    welch_within(MAX_VALUES, channels, &Extent::of(recording, &channels[0]).unmarked(), DETECTING_WINDOW_S)
}

fn fine_spectra(recording: &Recording, channels: &[Channel]) -> Spectra {
    let segments = Extent::of(recording, &channels[0]).unmarked();
    let duration_s = segments.iter().map(|segment| segment.len()).sum::<usize>() as f64 / channels[0].rate_hz;
    let window_s = (duration_s / MIN_LOCATING_WINDOWS).clamp(DETECTING_WINDOW_S, LOCATING_WINDOW_S);
    welch_within(MAX_VALUES, channels, &segments, window_s)
}

/// The filter for mains at about `nominal_hz`, or with `None` for whichever there is, if any.
pub fn locate(recording: &Recording, nominal_hz: Option<f64>, notes: &mut Vec<String>) -> Option<Filter> {
    let given = nominal_hz.map(|hz| Filter::Notch(Some(hz)));
    let Some(group) = recording.signal_groups().into_iter().next() else { return given };
    let channels = recording.pick(&group);
    let rate_hz = channels[0].rate_hz;
    let fine = fine_spectra(recording, &channels);
    if let Some(hz) = shifted_mains(&fine, nominal_hz) {
        let hz = (hz * 1000.0).round() / 1000.0;
        let nominal_hz = (hz / 10.0).round() * 10.0;
        notes.push(format!(
            "Mains hum was found at {} Hz and not at {nominal_hz} Hz, so the notch was put there. If the recorder's \
             clock is the cause, it samples at {} Hz, not {} Hz.",
            words::decimal(hz, 2),
            words::significant(rate_hz * nominal_hz / hz, 4),
            words::decimal(rate_hz, 4)
        ));
        return Some(Filter::Notch(Some(hz)));
    }
    if given.is_some() {
        return given;
    }
    if let Some(hz) = detect_mains(&detecting_spectra(recording, &channels)) {
        notes.push(format!("Mains hum was found at {hz} Hz."));
        return Some(Filter::Notch(Some(hz)));
    }
    if let Some((mains_hz, hz)) = folded_mains(&fine, rate_hz) {
        let hz = (hz * 100.0).round() / 100.0;
        notes.push(format!(
            "A line at {hz} Hz was taken for {mains_hz} Hz mains hum that has folded back at this rate."
        ));
        return Some(Filter::BandStop(hz - FOLDED_HALF_WIDTH_HZ, hz + FOLDED_HALF_WIDTH_HZ));
    }
    notes.push("No mains hum stands out at 50 or 60 Hz, so no notch was applied.".into());
    None
}

/// For the hum and its harmonics, also those that have folded back. The channels share a rate.
pub fn notches(recording: &Recording, channels: &[Channel], mains_hz: f64, notes: &mut Vec<String>) -> Cascade {
    let rate_hz = channels[0].rate_hz;
    let spectra = LazyCell::new(|| detecting_spectra(recording, channels));
    // Each notch rings beside a spike and takes time, so a harmonic gets one only if it is there.
    let is_wanted = |number: usize| {
        number == 1 || recording.follows_first_rules || may_have_line(&spectra, number as f64 * mains_hz)
    };
    let unfolded = Cascade::notch_where(mains_hz, rate_hz, is_wanted);
    let lines_hz = folded_lines(&fine_spectra(recording, channels), mains_hz, rate_hz);
    if !lines_hz.is_empty() {
        let places = words::list(lines_hz.iter().map(|&hz| words::decimal(hz, 2)));
        notes.push(format!("Harmonics of the hum have folded back to {places} Hz, and were removed there too."));
    }
    lines_hz.into_iter().map(|hz| Cascade::narrow_notch(hz, rate_hz)).fold(unfolded, Cascade::then)
}
