//! Cutting a recording into windows, and measuring them. No window crosses a gap.

use std::ops::Range;

use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::classifier::{BandPower, Features, MAX_EXAMPLES, Series, Window};
use super::{Inputs, Span};
use crate::error::ensure;
use crate::{Progress, Recording, Result, words};

/// Few windows are eked out by others that start at each such part of a window.
const SHIFTS: usize = 4;
/// With a quarter held out, this leaves some for both the network and the filter.
const MIN_WINDOWS: usize = 10;

pub struct Measured {
    pub series: Series,
    /// When each window starts.
    pub starts_s: Vec<f64>,
    pub window_s: f64,
    pub notes: Vec<String>,
}

impl Measured {
    /// `recording` gives the timeline and the bad spans. Where `spans` overlap, the later one holds.
    pub fn of(
        recording: &Recording,
        inputs: &Inputs,
        features: Features,
        spans: &[Span],
        classes: usize,
        progress: &Progress,
    ) -> Result<Self> {
        progress.begin("Measuring band power")?;
        let rate_hz = inputs.rate_hz();
        let len = inputs.samples();
        let size = features.window;
        let meter = BandPower::new(features, rate_hz)?;
        let timeline = &recording.timeline;
        let whole_windows = |run: Range<usize>| (run.start..(run.end + 1).saturating_sub(size)).step_by(size);
        let starts: Vec<usize> = timeline.ranges(rate_hz, len).into_iter().flat_map(whole_windows).collect();
        ensure!(!starts.is_empty(), "the recording holds no unbroken window of {size} samples");

        // The samples of a span, and the windows that it touches.
        let touched = |span_s: Range<f64>| {
            let samples = timeline.samples_in(span_s, rate_hz, len);
            let first = starts.partition_point(|start| start + size <= samples.start);
            let end = if samples.is_empty() { first } else { starts.partition_point(|&start| start < samples.end) };
            (samples, first..end)
        };
        let mut windows = vec![Window::default(); starts.len()];
        for Span { span_s, class } in spans {
            let (samples, indices) = touched(span_s.clone());
            for (window, &start) in windows[indices.clone()].iter_mut().zip(&starts[indices]) {
                let covers = samples.start <= start && start + size <= samples.end;
                window.is_steady = covers || (window.is_steady && window.class == Some(*class));
                window.class = samples.contains(&(start + size / 2)).then_some(*class).or(window.class);
            }
        }
        let mut is_bad = vec![false; starts.len()];
        for annotation in recording.annotations.iter().filter(|annotation| annotation.marks_bad_data()) {
            is_bad[touched(annotation.onset_s..annotation.end_s()).1].fill(true);
        }

        let window_s = size as f64 / rate_hz;
        let clock_s = |start: usize| timeline.clock_s(start as f64 / rate_hz);
        let follows = |earlier: usize, later: usize| clock_s(later) - clock_s(earlier) < window_s + 0.5 / rate_hz;
        let is_scarce = windows.iter().filter(|window| window.is_steady).count() * SHIFTS <= 2 * MAX_EXAMPLES;
        windows.par_iter_mut().enumerate().filter(|(index, _)| !is_bad[*index]).try_for_each(|(index, window)| {
            let start = starts[index];
            let has_next = starts.get(index + 1).is_some_and(|&next| next == start + size && follows(start, next));
            let shifts = if is_scarce && window.is_steady && has_next { SHIFTS } else { 1 };
            let rows = inputs.read(start..start + size * shifts.min(2));
            let mut measures = (0..shifts).map_while(|shift| {
                let each = rows.iter().map(|row| meter.of(&row[shift * size / SHIFTS..][..size]));
                each.collect::<Option<Vec<_>>>().map(|bands| bands.concat())
            });
            if let Some(features) = measures.next() {
                window.features = features;
                window.shifted = measures.collect();
            }
            progress.advance(index, starts.len())
        })?;

        let (mut kept, kept_starts): (Vec<Window>, Vec<usize>) =
            windows.into_iter().zip(&starts).filter(|(window, _)| !window.features.is_empty()).unzip();
        (1..kept.len()).for_each(|index| kept[index].follows = follows(kept_starts[index - 1], kept_starts[index]));
        let reasons = "flat, marked bad or lacking samples";
        ensure!(
            !kept.is_empty(),
            "every window of {} is {reasons}",
            words::list(inputs.described.iter().map(|i| &i.label))
        );
        let lost = starts.len() - kept.len();
        let notes = (lost > 0).then(|| format!("Left out as {reasons}: {}.", words::count(lost, "window")));
        Ok(Self {
            series: Series { windows: kept, classes },
            starts_s: kept_starts.into_iter().map(clock_s).collect(),
            window_s,
            notes: notes.into_iter().collect(),
        })
    }

    pub fn check_enough(&self, names: &[String]) -> Result<()> {
        for (class, name) in names.iter().enumerate() {
            let count = self.series.steady_count(class);
            ensure!(
                count >= MIN_WINDOWS,
                "the class \"{name}\" has only {} of {}, and training needs {MIN_WINDOWS}; \
                 label more of it, leave it out, or use shorter windows",
                words::count(count, "whole window"),
                words::duration(self.window_s)
            );
        }
        Ok(())
    }

    /// Tells the same windows again, on any processor.
    pub fn checksum(&self) -> String {
        let mut hasher = Sha256::new();
        let values = self.series.windows.iter().flat_map(|window| &window.features);
        values.for_each(|&value| hasher.update((value as f32).to_le_bytes()));
        hasher.finalize().iter().take(8).map(|byte| format!("{byte:02x}")).collect()
    }
}
