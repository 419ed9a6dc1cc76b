//! The paper's study on one subject: its table of five networks, and its sweep over training size and bands.

use serde::Serialize;

use super::classifier::study::{Rates, interleave, rates};
use super::classifier::{BAND_COUNTS, Features, Network, Series};
use super::measure::Measured;
use super::{Inputs, Setup, Span};
use crate::error::ensure;
use crate::{Progress, Recording, Result};

/// The training sizes of the sweep. The table has the largest.
pub const SIZES: [usize; 10] = [10, 20, 30, 40, 50, 60, 70, 80, 90, 100];
/// As in the paper, the back-propagation networks converge too seldom to be swept.
pub const SWEPT: [Network; 3] = [Network::Mlans, Network::Llgmn, Network::LlgmnNf];

pub enum Subject {
    Labelled(Box<Recording>),
    /// Two recordings of one state each, with their names.
    Runs(Box<[(String, Recording); 2]>),
}

#[derive(Serialize)]
pub struct Point {
    pub bands: usize,
    pub size: usize,
    #[serde(flatten)]
    pub rates: Rates,
}

/// A network is missing where it had too few windows.
#[derive(Serialize)]
pub struct Findings {
    pub table: Vec<Rates>,
    pub sweep: Vec<Point>,
}

impl Subject {
    /// The first, if there are two.
    pub fn recording(&self) -> &Recording {
        match self {
            Self::Labelled(recording) => recording,
            Self::Runs(runs) => &runs[0].1,
        }
    }

    fn series(&self, setup: &Setup, features: Features, progress: &Progress) -> Result<Series> {
        let measure = |recording: &Recording, names: &[String], spans: &[Span]| {
            let inputs = Inputs::find(recording, &setup.channels)?;
            let measured = Measured::of(recording, &inputs, features, spans, names.len(), progress)?;
            measured.check_enough(names).map(|()| measured)
        };
        match self {
            Self::Labelled(recording) => {
                let (names, spans) = setup.classes.resolve(recording)?;
                Ok(measure(recording, &names, &spans)?.series)
            }
            Self::Runs(runs) => {
                let [first, second] = runs.each_ref().map(|(name, run)| {
                    measure(run, std::slice::from_ref(name), &[Span { span_s: run.span_s(), class: 0 }])
                });
                let first = first?;
                let second = second?;
                ensure!(first.window_s == second.window_s, "{} and {} have different rates", runs[0].0, runs[1].0);
                Ok(interleave([first.series.windows, second.series.windows]))
            }
        }
    }

    /// `starts` are those of the table and of each point of the sweep.
    pub fn study(&self, setup: &Setup, starts: [u64; 2], progress: &Progress) -> Result<Findings> {
        let series = self.series(setup, setup.features, progress)?;
        let mut findings = Findings { table: Vec::new(), sweep: Vec::new() };
        progress.begin("Comparing the networks")?;
        for (done, network) in [Network::Bpn, Network::Bpn2].into_iter().chain(SWEPT).enumerate() {
            findings.table.extend(rates(&series, network, SIZES[SIZES.len() - 1], starts[0], progress)?);
            progress.advance(done + 1, Network::ALL.len())?;
        }
        if starts[1] == 0 {
            return Ok(findings);
        }
        let each =
            BAND_COUNTS.map(|bands| Ok((bands, self.series(setup, Features { bands, ..setup.features }, progress)?)));
        let each: Vec<(usize, Series)> = each.collect::<Result<_>>()?;
        progress.begin("Sweeping size and bands")?;
        for (done, ((bands, series), size)) in each.iter().flat_map(|own| SIZES.map(|size| (own, size))).enumerate() {
            for network in SWEPT {
                let found = rates(series, network, size, starts[1], progress)?;
                findings.sweep.extend(found.map(|rates| Point { bands: *bands, size, rates }));
            }
            progress.advance(done + 1, each.len() * SIZES.len())?;
        }
        Ok(findings)
    }
}
