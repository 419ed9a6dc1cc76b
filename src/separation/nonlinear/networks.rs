//! A trained MISEP, NLFA or both: the way from channels to components, and back.

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::inverse::Inverse;
use super::lanes::{Lanes, pack, unpack};
use super::network::Network;
use super::nlfa::Generator;
use super::{History, misep, nlfa, times};
use crate::linalg::{from_rows, symmetric_eigen, to_rows};
use crate::rows::Rows;
use crate::separation::{Convergence, Method, Solver, Subspace, Unmixing};
use crate::{Progress, Result};

/// Each stage works on what the one before it gives.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Networks {
    /// From the centred channels to the linear solution, which is the networks' input, and back.
    filters: Vec<Vec<f64>>,
    patterns: Vec<Vec<f64>>,
    /// MISEP's, with outputs of zero mean and unit variance.
    separator: Option<Network>,
    /// NLFA's. It runs the other way, from its sources to its input.
    generator: Option<Generator>,
    components: Vec<Component>,
}

/// A component is `(sources[source] − mean) / scale`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Component {
    source: usize,
    mean: f64,
    scale: f64,
}

/// The mean and the standard deviation, which counts as 1 for a constant.
fn moments(values: &[f64]) -> (f64, f64) {
    let values = nalgebra::DVectorView::from(values);
    (values.mean(), Some(values.variance().sqrt()).filter(|size| size.is_normal()).unwrap_or(1.0))
}

fn centred(rows: &Rows<f64>) -> DMatrix<f64> {
    let means: Vec<f64> = rows.iter().map(|row| moments(row).0).collect();
    DMatrix::from_fn(rows.count(), rows.len(), |k, t| rows.row(k)[t] - means[k])
}

/// PCA whitening, turned back to the rows' own axes: the principal axes of separated signals are arbitrary.
fn decorrelated(rows: &Rows<f64>) -> Rows<f64> {
    let centred = centred(rows);
    let (variances, axes) = symmetric_eigen(&centred * centred.transpose() / rows.len() as f64);
    times(&(axes.map_with_location(|_, k, x| x / variances[k].max(1e-6).sqrt()) * axes.transpose()), rows)
}

fn diverged() -> crate::Error {
    crate::Error::Diverged("the components collapsed into each other; try fewer of them".into())
}

/// The matrix that takes `on` nearest to `of`.
fn regression(of: &DMatrix<f64>, on: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    let fit = (on * on.transpose()).try_inverse().map(|inverse| of * on.transpose() * inverse);
    fit.filter(|fit| fit.iter().all(|x| x.is_finite())).ok_or_else(diverged)
}

impl Networks {
    /// The time per epoch grows with the cube of the number of components.
    pub const MAX_COMPONENTS: usize = 20;
    pub const ADVISED_COMPONENTS: usize = 8;

    /// `points` are samples of the centred channels, and each of `starts` separates them linearly within `subspace`.
    /// Also returns the best linear approximation of the result.
    pub fn train(
        points: &Rows<f64>,
        subspace: &Subspace,
        mut starts: Vec<DMatrix<f64>>,
        solver: &Solver,
        history: &mut History,
        progress: &Progress,
    ) -> Result<(Self, Unmixing, Convergence)> {
        for filters in &mut starts {
            let sizes: Vec<f64> = times(filters, points).iter().map(|row| moments(row).1).collect();
            filters.row_iter_mut().zip(sizes).for_each(|(mut row, size)| row /= size);
        }
        let (mut place, mut separator, mut convergence) = (0, None, Convergence::EXACT);
        if solver.method != Method::Nlfa {
            let mut network;
            (place, network, convergence) = misep::train(points, &starts, solver, history, progress)?;
            let outputs = network.apply(&pack(&times(&starts[place], points)));
            let outputs = unpack(&outputs, network.shape.outputs, points.len());
            network.standardise(&outputs.iter().map(moments).collect::<Vec<_>>());
            separator = Some(network);
        }
        let filters = &starts[place];
        let span = subspace.colouring(filters.nrows()).map_with_location(|i, _, x| x / subspace.scales[i]);
        let patterns = &span * (filters * &span).try_inverse().ok_or_else(diverged)?;
        let mut networks = Self {
            filters: to_rows(filters),
            patterns: to_rows(&patterns),
            separator,
            generator: None,
            components: Vec::new(),
        };

        let inputs = times(filters, points);
        if solver.method != Method::Misep {
            let observed = networks.sources(&inputs);
            let whitened = solver.networks.pca.then(|| decorrelated(&observed));
            let (generator, last) =
                nlfa::train(&observed, whitened.as_ref().unwrap_or(&observed), solver, history, progress)?;
            (networks.generator, convergence) = (Some(generator), convergence.followed_by(last));
        }
        let unmixing = networks.arrange(points, &inputs, &subspace.scales)?;
        Ok((networks, unmixing, convergence))
    }

    /// Gives the components the order, signs and scale of linear ones, by regression in both directions.
    fn arrange(&mut self, points: &Rows<f64>, inputs: &Rows<f64>, scales: &[f64]) -> Result<Unmixing> {
        let sources = self.sources(inputs);
        let moments: Vec<_> = sources.iter().map(moments).collect();
        let sources = centred(&sources).map_with_location(|k, _, s| s / moments[k].1);
        let scaled = centred(points).map_with_location(|i, _, x| x * scales[i]);
        let filters = regression(&sources, &centred(inputs))? * self.filters();
        let total = scaled.norm_squared() / points.len() as f64;
        let (unmixing, order) = Unmixing::arranged(&filters, &regression(&scaled, &sources)?, scales, total);
        let component = |(source, sign): (usize, f64)| Component {
            source,
            mean: moments[source].0,
            scale: sign * moments[source].1,
        };
        self.components = order.into_iter().map(component).collect();
        Ok(unmixing)
    }

    pub fn filters(&self) -> DMatrix<f64> {
        from_rows(&self.filters)
    }

    pub fn patterns(&self) -> DMatrix<f64> {
        from_rows(&self.patterns)
    }

    /// Whether networks that were read from a file fit together, for this many channels and components.
    pub fn is_valid_for(&self, channels: usize, count: usize) -> bool {
        let is_shaped =
            |matrix: &[Vec<f64>], rows, columns| matrix.len() == rows && matrix.iter().all(|row| row.len() == columns);
        let maps =
            |network: &Network| network.is_whole() && [network.shape.inputs, network.shape.outputs] == [count; 2];
        let generates = |Generator { network, noise_precisions, priors }: &Generator| {
            maps(network) && noise_precisions.len() == count && priors.len() == count
        };
        is_shaped(&self.filters, count, channels)
            && is_shaped(&self.patterns, channels, count)
            && self.separator.iter().all(maps)
            && self.generator.iter().all(generates)
            && self.components.len() == count
            && self.components.iter().all(|component| component.source < count && component.scale != 0.0)
    }

    /// What MISEP makes of packed inputs, and what NLFA makes of that. A stage that is absent changes nothing.
    fn stages(&self, inputs: &[Lanes]) -> [Vec<Lanes>; 2] {
        let separated = self.separator.as_ref().map_or_else(|| inputs.to_vec(), |network| network.apply(inputs));
        let mut sources = separated.clone();
        if let Some(Generator { network, noise_precisions, priors }) = &self.generator {
            Inverse { network, precisions: noise_precisions, priors }.solve(&separated, &mut sources);
        }
        [separated, sources]
    }

    fn sources(&self, inputs: &Rows<f64>) -> Rows<f64> {
        unpack(&self.stages(&pack(inputs))[1], inputs.count(), inputs.len())
    }

    pub fn components(&self, inputs: &Rows<f64>) -> Rows<f64> {
        let sources = self.sources(inputs);
        Rows::from_fn(sources.count(), sources.len(), |k, t| {
            let Component { source, mean, scale } = self.components[k];
            (sources.row(source)[t] - mean) / scale
        })
    }

    /// What `inputs` would be with `parts`, a row for each component, taken out of the components.
    ///
    /// The way back leads through NLFA's generative network and the inverse of MISEP's. What NLFA takes for noise
    /// stays, so a part of zero gives `inputs` exactly.
    pub fn without(&self, inputs: &Rows<f64>, parts: &Rows<f64>) -> Rows<f64> {
        let (count, mut packed) = (inputs.count(), pack(inputs));
        let [separated, sources] = self.stages(&packed);
        let mut wanted = sources.clone();
        for (wanted, parts) in wanted.chunks_mut(count).zip(pack(parts).chunks(count)) {
            self.components
                .iter()
                .zip(parts)
                .for_each(|(component, &part)| wanted[component.source] -= part * component.scale);
        }
        if let Some(Generator { network, .. }) = &self.generator {
            let changes = network.apply(&sources).into_iter().zip(network.apply(&wanted));
            wanted =
                separated.iter().zip(changes).map(|(&observed, (with, without))| observed - (with - without)).collect();
        }
        let Some(network) = &self.separator else { return unpack(&wanted, count, inputs.len()) };
        Inverse { network, precisions: &vec![1.0; count], priors: &[] }.solve(&wanted, &mut packed);
        unpack(&packed, count, inputs.len())
    }
}
