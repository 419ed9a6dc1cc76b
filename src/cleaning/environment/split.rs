//! The subspace as sources, each of which is either the environment's or kept.

use nalgebra::{DMatrix, DVector};

use super::subspace::{Sample, Subspace};
use crate::detect::sources::ChestModel;
use crate::linalg::symmetric_eigen;
use crate::rows::Rows;

pub struct Split {
    /// Each row mixes a source's signal from the subspace's signals.
    pub filters: DMatrix<f64>,
    /// Each column is what that signal adds to the channels.
    pub patterns: DMatrix<f64>,
    pub interference: Vec<usize>,
    pub kept: Vec<usize>,
    /// Each channel's own noise, by which a pattern's size is measured.
    noise_sizes: DVector<f64>,
}

impl Split {
    /// With every source kept.
    pub fn new(subspace: &Subspace) -> Self {
        let count = subspace.len();
        Self {
            filters: DMatrix::identity(count, count),
            patterns: subspace.patterns(),
            interference: Vec::new(),
            kept: (0..count).collect(),
            noise_sizes: subspace.noise_sizes.clone(),
        }
    }

    pub fn pattern(&self, source: usize) -> DVector<f64> {
        self.patterns.column(source).into()
    }

    /// Against the sensors' noise.
    pub fn size(&self, source: usize) -> f64 {
        self.patterns.column(source).component_div(&self.noise_sizes).norm()
    }

    /// Replaces some sources by mixtures of them, one for each column of `rotation`.
    pub fn rotate(&mut self, sources: &[usize], rotation: &DMatrix<f64>) {
        self.remix(sources, &rotation.transpose(), rotation);
    }

    /// `mix` makes the new signals from the old, and `unmix` is its inverse.
    fn remix(&mut self, sources: &[usize], mix: &DMatrix<f64>, unmix: &DMatrix<f64>) {
        let filters = mix * self.filters.select_rows(sources);
        let patterns = self.patterns.select_columns(sources) * unmix;
        for (k, &source) in sources.iter().enumerate() {
            self.filters.set_row(source, &filters.row(k));
            self.patterns.set_column(source, &patterns.column(k));
        }
    }

    /// Turns some sources into the eigenvectors of a quadratic form of their patterns.
    pub fn diagonalise(&mut self, sources: &[usize], form: impl Fn(&DMatrix<f64>) -> DMatrix<f64>) {
        if !sources.is_empty() {
            let (_, rotation) = symmetric_eigen(form(&self.patterns.select_columns(sources)));
            self.rotate(sources, &rotation);
        }
    }

    /// Turns some sources into their principal components, of unit variance and the strongest first.
    pub fn make_principal(&mut self, sources: &[usize]) {
        let filters = self.filters.select_rows(sources);
        if let Some(factors) = (&filters * filters.transpose()).cholesky()
            && let Some(whitening) = factors.l().try_inverse()
        {
            self.remix(sources, &whitening, &factors.l());
        }
        let sizes = self.noise_sizes.clone();
        self.diagonalise(sources, |patterns| {
            let scaled = patterns.map_with_location(|row, _, x| x / sizes[row]);
            scaled.tr_mul(&scaled)
        });
    }

    /// The signals of some sources, each at its size.
    pub fn sized_signals(&self, sources: &[usize], sample: &Sample) -> Rows<f32> {
        let filters = self.filters.select_rows(sources);
        sample.mixed(&filters.map_with_location(|row, _, x| x * self.size(sources[row])))
    }

    /// The signals in which beats are sought: with a model, those mixtures of the kept sources whose field is a near one.
    pub fn near_signals(&self, model: Option<&ChestModel>, sample: &Sample) -> Rows<f32> {
        let Some(model) = model.filter(|_| !self.kept.is_empty()) else {
            return self.sized_signals(&self.kept, sample);
        };
        let mixes = model.near_mixes(&self.patterns.select_columns(&self.kept));
        sample.mixed(&(mixes * self.filters.select_rows(&self.kept)))
    }

    /// Moves some of the kept sources to the environment.
    pub fn take(&mut self, is_distant: impl Fn(&Self, usize) -> bool) {
        let (interference, kept): (Vec<usize>, Vec<usize>) =
            self.kept.iter().partition(|&&source| is_distant(self, source));
        self.interference.extend(interference);
        self.kept = kept;
    }
}
