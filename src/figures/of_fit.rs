//! The figures of a decomposition.

use std::ops::Range;

use super::{Axis, Body, Chart, Figure, Heat, Series, Style};
use crate::Decomposition;
use crate::decomposition::Table;
use crate::report::{Drawing, Frame, Ink, Topomap, largest};
use crate::separation::Subspace;
use crate::words;

impl Figure {
    pub fn of_table(table: &Table) -> Self {
        let [x, y] = [&table.columns, &table.rows].map(|names| Axis::named(names.clone()));
        let heat = Heat { x, y, values: table.values.clone(), key: table.is_matrix.then(String::new) };
        Self::new(&table.title, Body::Heat(heat)).noting(format!("{}.", table.equation)).noting(&table.about)
    }

    pub fn of_singular_values(subspace: &Subspace, kept: usize, highpass_hz: f64) -> Self {
        let values = subspace.singular_values();
        let bars = |name: &str, ink: Ink, is_kept: bool| {
            let own = values
                .iter()
                .enumerate()
                .map(|(k, value)| if (k < kept) == is_kept { value / values[0] } else { f64::NAN });
            Series::counted(name, ink, own).styled(Style::Bars)
        };
        let mut series = vec![bars("Kept", Ink::After, true)];
        series.extend((kept < values.len()).then(|| bars("Remainder", Ink::Before, false)));
        let range = (values[subspace.rank - 1] / values[0] / 2.0).min(0.1)..1.2;
        let sizes = Chart::new(Axis::from("Against the largest").logarithmic(true).over(range), series);
        let x = Axis { label: "Principal component".into(), ..Axis::named((1..=values.len()).map(|k| k.to_string())) };
        let shares = Vec::from_iter(subspace.variances.iter().map(|own| own / subspace.total_variance()));
        let figure = Self::new("Singular values", Body::Charts(x, vec![sizes, Chart::of_contributions(&shares)]));
        match highpass_hz > 0.0 {
            true => {
                figure.noting(format!("They are of a copy high-passed at {} Hz.", words::significant(highpass_hz, 3)))
            }
            false => figure,
        }
    }

    /// The rejected ones, counted from 1, stand out.
    pub fn of_components(
        fit: &Decomposition,
        is_rejected: impl Fn(usize) -> bool,
        signals: &crate::Recording,
        span_s: &Range<f64>,
    ) -> Self {
        let chart = |index: usize| {
            let (name, ink) = if is_rejected(index + 1) { ("Rejected", Ink::Removed) } else { ("Kept", Ink::Text) };
            Chart::of_channel(signals, index, span_s, name, ink)
        };
        Self::over_time("Components", span_s, (0..fit.count()).map(chart).collect())
            .noting("Components have no unit.")
            .noting_fit(fit)
    }

    pub fn noting_fit(self, fit: &Decomposition) -> Self {
        let maker = fit.made_by.as_deref().unwrap_or(fit.solver.method.label());
        self.noting(format!("From {maker}{}.", fit.filtered_copy().map(|copy| format!(", {copy}")).unwrap_or_default()))
    }

    /// What one unit of a component adds to each channel.
    pub fn of_weights(fit: &Decomposition, index: usize) -> Self {
        let channels = fit.recording.pick(&fit.selection.fitted);
        let is_one_unit = channels.iter().all(|channel| channel.unit == channels[0].unit);
        let (y, weights) = match is_one_unit {
            true => {
                (Axis::of("Weight", &channels[0].unit), fit.unmixing.patterns.column(index).iter().copied().collect())
            }
            false => ("Scaled weight".into(), fit.topomap(index)),
        };
        let name = &fit.components.channels[index].name;
        let bars = Series::counted(name, Ink::After, weights).styled(Style::Bars);
        let x = Axis::named(channels.iter().map(|channel| channel.name.clone()));
        Self::chart(format!("Weights of {name}"), x, y, vec![bars]).noting_fit(fit)
    }

    /// Of these components, unless the channels have no positions.
    pub fn of_topomaps(fit: &Decomposition, indices: Range<usize>) -> Option<Self> {
        const CELL: [f32; 2] = [120.0, 135.0];
        let layout = fit.layout()?;
        let per_row = ((1.3 * indices.len() as f32).sqrt().round() as usize).max(1);
        let mut drawing = Drawing::new([per_row as f32 * CELL[0], indices.len().div_ceil(per_row) as f32 * CELL[1]]);
        let names = fit.selection.fitted.iter().map(|&index| fit.recording.channels[index].name.clone());
        let mut cells = vec![Vec::from_iter(["Scaled weight".into()].into_iter().chain(names))];
        for (place, index) in indices.enumerate() {
            let [left, top] = [(place % per_row) as f32 * CELL[0], (place / per_row) as f32 * CELL[1]];
            let (name, weights) = (&fit.components.channels[index].name, fit.topomap(index));
            let room = Frame { min: [left + 9.0, top + 3.0], max: [left + 111.0, top + 105.0] };
            Topomap::new(Some(&layout), &weights, largest(&weights)).draw(&mut drawing, room, Some(&layout));
            drawing.text([left + 60.0, top + 115.0], crate::report::Anchor::Middle, name, Ink::Text);
            cells.push([name.clone()].into_iter().chain(weights.iter().map(f64::to_string)).collect());
        }
        let view = if layout.head.is_some() { "above, with the nose up" } else { "the front" };
        let note =
            format!("Seen from {view}. Red is positive and blue negative, each against the map's largest weight.");
        Some(Self::new("Topomaps", Body::Drawn(drawing.with_colour_bar("1"), cells)).noting(note).noting_fit(fit))
    }
}

impl Chart {
    /// `shares` add up to 1.
    pub fn of_contributions(shares: &[f64]) -> Self {
        let percents = shares.iter().map(|share| 100.0 * share);
        let sums = (1..=shares.len()).map(|count| percents.clone().take(count).sum());
        let series = vec![
            Series::counted("Contribution ratio", Ink::Removed, percents.clone()).styled(Style::Bars),
            Series::counted("Cumulative", Ink::Mark, sums),
        ];
        Self::new(Axis::from("Variance [%]").over(0.0..104.0), series)
    }
}
