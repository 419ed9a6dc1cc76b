//! The figures of an empirical mode decomposition.

use std::ops::Range;

use super::{Axis, Chart, Figure, Series, Style};
use crate::Recording;
use crate::emd::{ChannelImfs, EmdInput, Sift};
use crate::report::Ink;

impl Figure {
    /// `signal` goes on top.
    pub fn of_imfs(signal: Chart, imfs: &ChannelImfs, is_removed: impl Fn(usize) -> bool, span_s: &Range<f64>) -> Self {
        let chart = |index: usize| {
            let (name, ink) = if is_removed(index) { ("Removed", Ink::Removed) } else { ("Kept", Ink::Text) };
            let y = Axis::of(&imfs.summaries[index].title(), &imfs.recording.channels[index].unit);
            Chart::new(y, vec![Series::trace(name, ink, &imfs.recording, index, span_s)])
        };
        Self::over_time("IMFs", span_s, [signal].into_iter().chain((0..imfs.summaries.len()).map(chart)).collect())
    }

    /// Up to one of its four stages, counted from 0. `curves` come with the sift.
    pub fn of_sift(input: &EmdInput, sift: &Sift, curves: &Recording, stage: usize, span_s: &Range<f64>) -> Self {
        let channel = &curves.channels[0];
        let looks = [
            ("Signal", Ink::Text),
            ("Upper envelope", Ink::Removed),
            ("Lower envelope", Ink::After),
            ("Mean", Ink::Mark),
        ];
        let lines = looks.into_iter().enumerate().take([1, 3, 4, 4][stage]);
        let mut series =
            Vec::from_iter(lines.map(|(index, (name, ink))| Series::trace(name, ink, curves, index, span_s)));
        let start = input.longest().start as f64;
        for (name, ink, knots) in [("Maxima", Ink::Removed, &sift.maxima), ("Minima", Ink::After, &sift.minima)] {
            let points =
                knots.iter().map(|knot| [curves.timeline.clock_s((start + knot[0]) / channel.rate_hz), knot[1]]);
            series.push(
                Series::line(name, ink, points.filter(|point| span_s.contains(&point[0]))).styled(Style::Dots(1.8)),
            );
        }
        let mut charts = vec![Chart::new(Axis::of("Signal", &channel.unit), series)];
        let candidate = Series::trace("Signal minus mean", Ink::Weak, curves, 4, span_s);
        charts.extend((stage == 3).then(|| Chart::new(Axis::of("Candidate", &channel.unit), vec![candidate])));
        Self::over_time(format!("IMF {}, sift {}, step {}", sift.mode + 1, sift.number + 1, stage + 1), span_s, charts)
    }
}
