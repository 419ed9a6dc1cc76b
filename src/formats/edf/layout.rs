//! Cutting a recording into data records.
//!
//! A record must hold a whole number of samples of every channel, and last a time that eight characters
//! can state. The best one also divides every segment, so that nothing is padded.

use std::ops::Range;

use super::Width;
use super::header::NUMBER_WIDTH;
use crate::error::invalid;
use crate::{Recording, Result};

/// Common readers refuse larger records.
const MAX_RECORD_BYTES: usize = 10 << 20;
const MAX_RECORDS: usize = 99_999_999;
const EXACT: f64 = 1e-10;

#[derive(Debug)]
pub struct Layout {
    pub record_s: f64,
    /// For each channel.
    pub per_record: Vec<usize>,
    /// By how much the written rates differ from the true ones, as a share; 0 if they do not.
    pub rate_error: f64,
    /// For each segment: its clock time, and its records.
    pub segments: Vec<(f64, Range<usize>)>,
    /// The clock times that only padding fills.
    pub padding_s: Vec<Range<f64>>,
}

impl Layout {
    pub fn choose(recording: &Recording, width: Width) -> Result<Self> {
        let groups = recording.rate_groups();
        let slowest =
            groups.iter().map(|group| &recording.channels[group[0]]).min_by(|a, b| a.rate_hz.total_cmp(&b.rate_hz));
        let slowest = slowest.ok_or_else(|| invalid!("the recording holds no signal"))?;
        let lens: Vec<usize> =
            recording.timeline.ranges(slowest.rate_hz, slowest.len()).iter().map(Range::len).collect();
        let attempt = |samples: usize| Self::with(recording, width, slowest.rate_hz, &lens, samples);

        let own = recording.origin.header.as_ref().map(|header| (header.record_s * slowest.rate_hz).round() as usize);
        if let Some(layout) = own.and_then(attempt).filter(|layout| layout.faults() == (0, false)) {
            return Ok(layout);
        }
        // Nearest to one second first, so that the first faultless layout is the best.
        let mut candidates: Vec<usize> = (1..=((60.0 * slowest.rate_hz) as usize).clamp(16, 100_000)).collect();
        candidates.sort_by_cached_key(|&samples| (samples as f64 / slowest.rate_hz).ln().abs().to_bits());
        let divides = |samples: &usize| lens.iter().all(|len| len % samples == 0);
        let faultless = candidates.iter().copied().filter(divides).filter_map(attempt).find(|l| l.rate_error == 0.0);
        faultless
            .or_else(|| candidates.iter().take(4096).copied().filter_map(attempt).min_by_key(Self::faults))
            .ok_or_else(|| {
                invalid!("no {} record length suits its rates, length and gaps; write CSV instead", width.name())
            })
    }

    /// Errors of rate by their order of magnitude, then whether there is padding.
    fn faults(&self) -> (u32, bool) {
        ((self.rate_error / EXACT).max(1.0).log10().ceil() as u32, !self.padding_s.is_empty())
    }

    /// The layout with `samples` samples of the slowest channel in a record, if there is one.
    fn with(recording: &Recording, width: Width, rate_hz: f64, lens: &[usize], samples: usize) -> Option<Self> {
        let true_s = samples as f64 / rate_hz;
        let decimals = NUMBER_WIDTH.checked_sub(format!("{true_s:.0}").len() + 1)?;
        let record_s = format!("{true_s:.decimals$}").parse().ok().filter(|&seconds: &f64| seconds > 0.0)?;
        let whole = |count: f64| ((count - count.round()).abs() < 1e-6).then_some(count.round() as usize);
        let per_record: Vec<usize> =
            recording.channels.iter().map(|c| whole(c.rate_hz * true_s)).collect::<Option<_>>()?;

        let (mut segments, mut padding_s, mut records) = (Vec::new(), Vec::new(), 0);
        let mut free_from_s = f64::NEG_INFINITY;
        for (segment, &len) in recording.timeline.segments().iter().zip(lens) {
            if segment.clock_s < free_from_s - 1e-9 {
                return None;
            }
            let count = len.div_ceil(samples);
            free_from_s = segment.clock_s + count as f64 * true_s;
            padding_s.extend((len % samples != 0).then_some(segment.clock_s + len as f64 / rate_hz..free_from_s));
            segments.push((segment.clock_s, records..records + count));
            records += count;
        }
        let error = (record_s / true_s - 1.0f64).abs();
        let bytes =
            per_record.iter().fold(0, |sum: usize, count| sum.saturating_add(count.saturating_mul(width.bytes())));
        (bytes <= MAX_RECORD_BYTES && records <= MAX_RECORDS).then_some(Self {
            record_s,
            per_record,
            rate_error: if error < EXACT { 0.0 } else { error },
            segments,
            padding_s,
        })
    }

    pub fn records(&self) -> usize {
        self.segments.last().map_or(0, |(_, records)| records.end)
    }

    /// The clock time of each record.
    pub fn stamps_s(&self) -> Vec<f64> {
        let of_segment = |(clock_s, records): &(f64, Range<usize>)| {
            let clock_s = *clock_s;
            (0..records.len()).map(move |k| clock_s + k as f64 * self.record_s)
        };
        self.segments.iter().flat_map(of_segment).collect()
    }
}
