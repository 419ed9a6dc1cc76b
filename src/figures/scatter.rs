//! One signal against another, with the axes that PCA and ICA find in their cloud.

use super::{Axis, Body, Chart, Figure, Series, Style};
use crate::error::ensure;
use crate::recording::read_block;
use crate::report::Ink;
use crate::sampling::training::sample_in_pieces;
use crate::{Channel, Decomposition, FitSettings, Method, Progress, Recording, Result};

const MAX_SAMPLES: usize = 100_000;
const MAX_DOTS: usize = 5000;

/// By its index.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    Channel(usize),
    Component(usize),
}

impl Signal {
    /// A channel comes before a component of the same name.
    pub fn named(name: &str, fit: &Decomposition) -> Result<Self> {
        let component = |error| fit.components.find_channel(name).map(Self::Component).map_err(|_| error);
        fit.recording.find_channel(name).map(Self::Channel).or_else(component)
    }

    pub fn within<'a>(self, recording: &'a Recording, fit: Option<&'a Decomposition>) -> Option<&'a Channel> {
        match self {
            Self::Channel(index) => recording.channels.get(index),
            Self::Component(index) => fit?.components.channels.get(index),
        }
    }
}

/// A name, and a direction in the plane.
type Direction = (String, [f64; 2]);

impl Figure {
    /// `fit` is of this recording.
    pub fn of_scatter(
        recording: &Recording,
        fit: Option<&Decomposition>,
        signals: [Signal; 2],
        progress: &Progress,
    ) -> Result<Self> {
        let pair = Vec::from_iter(signals.iter().filter_map(|signal| signal.within(recording, fit)).cloned());
        let [x, y] = &pair[..] else { return Err(crate::error::invalid!("choose two channels or components")) };
        ensure!(
            x.rate_hz == y.rate_hz && x.len() == y.len(),
            "{} and {} have different sampling rates; resample them first",
            x.name,
            y.name
        );
        let mut points: Vec<[f64; 2]> = Vec::new();
        for piece in sample_in_pieces(&recording.timeline.ranges(x.rate_hz, x.len()), 1024, MAX_SAMPLES) {
            progress.check()?;
            let block = read_block(&pair, piece);
            points.extend(
                block.row(0).iter().zip(block.row(1)).map(|(&x, &y)| [x, y]).filter(|[x, y]| (x + y).is_finite()),
            );
        }
        ensure!(!points.is_empty(), "{} and {} have no sample in common", x.name, y.name);

        // A golden stride falls into step with no rhythm.
        let count = points.len().min(MAX_DOTS);
        let place = |k: usize| {
            if count == points.len() {
                k
            } else {
                ((k as f64 * 0.618_033_988_75).fract() * points.len() as f64) as usize
            }
        };
        let dots = Series::line("Samples", Ink::Before, (0..count).map(|k| points[place(k)])).styled(Style::Dots(1.0));
        let mut notes =
            vec![format!("{count} of {} samples are drawn. The PCA is of these two signals alone.", x.len())];
        let mut of_pair = |method: Method| match directions_of_pair(&pair, &points, method, progress) {
            Err(reason) if reason.is_refusal() => {
                notes.push(format!("{} finds no axes: {reason}.", method.label()));
                Ok(Vec::new())
            }
            other => other,
        };
        let principal = of_pair(Method::Pca)?;
        let independent = match fit.and_then(|fit| Some((fit, strongest_columns(fit, signals)?))) {
            Some((fit, columns)) => {
                let copy = fit.filtered_copy().map(|copy| format!(", {copy}")).unwrap_or_default();
                notes.push(format!("The other axes are the columns of the mixing matrix that weigh most here{copy}."));
                columns
            }
            None => of_pair(Method::FastIca)?,
        };
        let mut series = vec![dots];
        // The thin lines lie on the thick ones, so that axes which agree both show.
        let looks = [[(Ink::Mark, 4.5), (Ink::Mark, 2.8)], [(Ink::Removed, 1.5), (Ink::Text, 1.2)]];
        for (directions, looks) in [principal, independent].into_iter().zip(looks) {
            for ((name, direction), (ink, width)) in directions.into_iter().zip(looks) {
                series.push(Series::line(name, ink, across(series[0].points(), direction)).styled(Style::Line(width)));
            }
        }
        let chart = Chart { y: Axis::of(&y.name, &y.unit), series, is_square: x.unit == y.unit };
        let body = Body::Charts(Axis::of(&x.name, &x.unit), vec![chart]);
        Ok(Self::new(format!("{} against {}", y.name, x.name), body).noting(notes.join(" ")))
    }
}

fn directions_of_pair(
    pair: &[Channel],
    points: &[[f64; 2]],
    method: Method,
    progress: &Progress,
) -> Result<Vec<Direction>> {
    let channel = |k: usize| {
        Channel::new(
            ["x", "y"][k],
            pair[k].unit(),
            pair[k].rate_hz,
            Vec::from_iter(points.iter().map(|point| point[k])),
        )
    };
    let recording = Recording { channels: vec![channel(0), channel(1)], ..Recording::default() };
    let channels = Some(vec!["x".into(), "y".into()]);
    let settings =
        FitSettings { method, channels, highpass_hz: Some(0.0), keep_outliers: true, ..FitSettings::default() };
    let fit = Decomposition::fit(&recording, &settings, &progress.quiet())?;
    ensure!(fit.selection.fitted.len() == 2, "one of the signals is flat");
    ensure!(fit.converged(), "it did not converge, as with a Gaussian cloud");
    let columns = (1..).zip(fit.unmixing.patterns.column_iter());
    Ok(columns.map(|(number, column)| (format!("{} axis {number}", method.label()), [column[0], column[1]])).collect())
}

/// If the signals are channels that an ICA has separated.
fn strongest_columns(fit: &Decomposition, signals: [Signal; 2]) -> Option<Vec<Direction>> {
    let place = |signal| fit.selection.fitted.iter().position(|&index| Signal::Channel(index) == signal);
    let rows = [place(signals[0])?, place(signals[1])?];
    let column = |index: usize| rows.map(|row| fit.unmixing.patterns[(row, index)]);
    let size = |index: usize| (column(index)[0] * fit.scales[rows[0]]).hypot(column(index)[1] * fit.scales[rows[1]]);
    let mut order = Vec::from_iter(0..fit.count());
    order.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    let maker = fit.made_by.as_deref().unwrap_or(fit.solver.method.label());
    let named = |index: usize| (format!("{} of {maker}", fit.components.channels[index].name), column(index));
    (fit.is_linear() && fit.solver.method != Method::Pca).then(|| order.into_iter().take(2).map(named).collect())
}

/// The ends of a line through the cloud's mean, within its bounds.
fn across(points: &[[f64; 2]], direction: [f64; 2]) -> [[f64; 2]; 2] {
    let mean = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    [-1.0, 1.0].map(|sign| {
        let farthest = |axis: usize| {
            points.iter().map(|point| (point[axis] - mean[axis]) / (sign * direction[axis])).fold(0.0, f64::max)
        };
        let length = sign * farthest(0).min(farthest(1));
        [0, 1].map(|axis| mean[axis] + length * direction[axis])
    })
}
