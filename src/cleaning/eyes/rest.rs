//! The power that the eyes do not explain in each channel, near their peaks.

use std::ops::Range;

use super::limits::Limits;
use super::signals::Signals;
use crate::dsp::series::{add_scaled, mask_of, smooth_power, spans_of};
use crate::linalg::vectorised;
use crate::rows::{Rows, end_to_end, total};
use crate::stats::quantiles::{quantile_across, rank};

/// Powers are averaged over this time.
pub const POWER_S: f64 = 0.2;
/// "Most channels" leaves out the worst, which may be loose.
const MOST_CHANNELS: f32 = 0.85;

pub struct Rest {
    /// Of the `spans`, which lie end to end at their `places`.
    powers: Rows<f32>,
    spans: Vec<Range<usize>>,
    places: Vec<Range<usize>>,
}

impl Rest {
    /// Within these times before and after each of the `peaks` of the eyes' `signal`.
    pub fn near(
        peaks: &[usize],
        [before_s, after_s]: [f64; 2],
        signals: &Signals,
        pattern: &[f32],
        signal: &[f32],
    ) -> Self {
        let reach = peaks.iter().map(|&peak| signals.around(peak, before_s + POWER_S, after_s + POWER_S));
        let spans = spans_of(&mask_of(reach, signals.len()));
        let places = end_to_end(&spans);
        let mut powers = Rows::zeros(signals.scalp_count, total(&spans));
        let signal = Vec::from_iter(spans.iter().flat_map(|span| &signal[span.clone()]).copied());
        for ((rest, values), &weight) in powers.iter_mut().zip(signals.slow.iter()).zip(pattern) {
            for (span, place) in spans.iter().zip(&places) {
                rest[place.clone()].copy_from_slice(&values[span.clone()]);
            }
            add_scaled(rest, -weight, &signal);
        }
        let common = quantile_across(&powers, 0.5);
        // The spans have margins for the averaging, but where the signal breaks off.
        let mut edges = vec![0];
        for (span, place) in spans.iter().zip(&places) {
            edges.extend((signals.around(span.start, POWER_S, 0.0).start == span.start).then_some(place.start));
            edges.extend((signals.around(span.end - 1, 0.0, POWER_S).end == span.end).then_some(place.end));
        }
        edges.push(powers.len());
        for row in powers.iter_mut() {
            add_scaled(row, -1.0, &common);
            for edges in edges.windows(2) {
                let own = &mut row[edges[0]..edges[1]];
                own.copy_from_slice(&smooth_power(own, POWER_S * signals.rate_hz));
            }
        }
        Self { powers, spans, places }
    }

    /// For each of these `samples`, which lie near one peak: whether the eyes' `power` dominates in most channels.
    pub fn is_below(&self, power: f32, samples: Range<usize>) -> Vec<bool> {
        let span = self.spans.partition_point(|span| span.end <= samples.start);
        let first = self.places[span].start + samples.start - self.spans[span].start;
        let mut counts = vec![0u32; samples.len()];
        vectorised(
            #[inline(always)]
            || {
                for row in self.powers.iter() {
                    for (count, other) in counts.iter_mut().zip(&row[first..]) {
                        *count += u32::from(power > Limits::MIN_DOMINANCE * other);
                    }
                }
            },
        );
        counts.into_iter().map(|count| count as usize > rank(self.powers.count(), MOST_CHANNELS)).collect()
    }
}
