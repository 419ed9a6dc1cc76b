//! How one channel is filtered, so that what is in its holes cannot reach its good samples.
//!
//! A short hole is bridged by a straight line. A long one parts the channel as a gap does: a bridge would stop the
//! hum and miss a change of level, while parting at every hole would take the slow waves out of the short pieces.

use std::ops::Range;

use super::super::holes::{Extent, split, within};
use crate::dsp::Cascade;
use crate::recording::{Channel, MissingRun, Samples, Summary, bridge, read_into};

/// A hole is short if this many of it fit into the time that the filter takes to settle.
const SHORT_HOLES_PER_SETTLING: usize = 40;

#[derive(Debug, Clone)]
pub struct Plan {
    pub channel: Channel,
    /// Each is filtered on its own. Together they are the whole channel.
    pub segments: Vec<Range<usize>>,
    /// The segments that are holes.
    cuts: Vec<Range<usize>>,
    bridges: Vec<MissingRun>,
    railed: Vec<Range<usize>>,
    /// What the filter makes of a flat channel.
    flat_level: Option<f64>,
}

impl Plan {
    pub fn new(channel: &Channel, summary: &Summary, extent: &Extent, cascade: &Cascade) -> Self {
        let mut bridges = Vec::new();
        let mut cuts = Vec::new();
        for hole in extent.holes(channel, summary) {
            if !hole.is_railed && hole.run.range.len() <= cascade.settling_len() / SHORT_HOLES_PER_SETTLING {
                bridges.push(hole.run);
            } else {
                cuts.push(hole.run.range);
                bridges.extend(hole.missing);
            }
        }
        let gain_at_dc: f64 = cascade.sections.iter().map(|section| section.gain_at_dc()).product();
        Self {
            channel: channel.clone(),
            segments: split(&extent.segments, &cuts),
            cuts,
            bridges,
            railed: summary.railed.clone(),
            flat_level: summary.is_flat().then_some(summary.min * gain_at_dc),
        }
    }

    /// Makes the channel's values from sample `first` on ready for the filter.
    pub fn bridge(&self, first: usize, values: &mut [f64]) {
        bridge(&self.bridges, first, values);
    }

    /// Gives the filtered `values`, from sample `first` on, back what was bridged. So what was missing is missing
    /// again, and what was marked is still there to be seen.
    pub fn restore(&self, first: usize, values: &mut [f64]) {
        // A flat channel must stay exactly flat, or a fit would take its rounding error for signal.
        if let Some(level) = self.flat_level {
            values.fill(level);
        }
        let bounds = first..first + values.len();
        let reaching = &self.bridges[self.bridges.partition_point(|run| run.range.end <= first)..];
        for run in reaching.iter().take_while(|run| run.range.start < bounds.end) {
            let part = run.range.start.max(first)..run.range.end.min(bounds.end);
            let recorded = self.channel.samples.to_vec(part.clone());
            let mut line = recorded.clone();
            self.bridge(part.start, &mut line);
            for ((value, recorded), line) in values[part.start - first..].iter_mut().zip(recorded).zip(line) {
                *value += recorded - line;
            }
        }
        // A rail that was filtered would pass for a quiet signal, and the next step could not find it.
        for part in within(&self.railed, &bounds) {
            self.channel.samples.copy_to(part.clone(), &mut values[part.start - first..part.end - first]);
        }
    }

    pub fn good_segments(&self) -> impl Iterator<Item = &Range<usize>> {
        self.segments.iter().filter(|segment| within(&self.cuts, segment).next().is_none())
    }

    /// Whether some hole is bridged, and does not part the channel.
    pub fn bridges_good_samples(&self) -> bool {
        self.bridges.iter().any(|run| within(&self.cuts, &run.range).next().is_none())
    }

    pub fn has_holes(&self, extent: &Extent) -> bool {
        !self.bridges.is_empty() || self.segments.len() > extent.segments.len()
    }
}

/// Writes the values over `range` of some of the plans' channels, ready for the filter.
pub fn write_bridged(plans: &[Plan], rows: &[usize], range: Range<usize>, out: &mut [&mut [f64]]) {
    let samples: Vec<&Samples> = rows.iter().map(|&row| &plans[row].channel.samples).collect();
    read_into(&samples, range.clone(), out);
    out.iter_mut().zip(rows).for_each(|(values, &row)| plans[row].bridge(range.start, values));
}
