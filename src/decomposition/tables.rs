//! The numbers behind a decomposition, as labelled tables.

use nalgebra::DMatrix;

use super::Decomposition;
use super::reduction::copy_to_learn_from;
use crate::linalg::covariance;
use crate::sampling::training;
use crate::separation::{Sensor, Subspace, Training, lagged_covariance};
use crate::{Channel, Method, Progress, Result, words};

/// Of SOBI's lags, spread from the shortest to the longest.
const SHOWN_LAGS: usize = 3;

#[derive(Debug, Clone)]
pub struct Table {
    pub title: String,
    pub equation: String,
    /// What the symbols stand for.
    pub about: String,
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    pub values: DMatrix<f64>,
    /// Whether the columns hold one quantity, and so can share a scale of colours.
    pub is_matrix: bool,
}

impl Table {
    fn new([title, equation, about]: [&str; 3], rows: &[String], columns: &[String], values: DMatrix<f64>) -> Self {
        let [title, equation, about] = [title, equation, about].map(String::from);
        Self { title, equation, about, rows: rows.into(), columns: columns.into(), values, is_matrix: true }
    }

    fn of_columns(texts: [&str; 3], rows: &[String], columns: &[(&str, Vec<f64>)]) -> Self {
        let names = Vec::from_iter(columns.iter().map(|column| column.0.to_owned()));
        let values = DMatrix::from_fn(rows.len(), columns.len(), |row, column| columns[column].1[row]);
        Self { is_matrix: false, ..Self::new(texts, rows, &names, values) }
    }

    /// With the labels in the first row and the first column.
    pub fn cells(&self) -> impl Iterator<Item = Vec<String>> {
        let head = [self.title.clone()].into_iter().chain(self.columns.iter().cloned()).collect();
        let rows = self.rows.iter().zip(self.values.row_iter()).map(|(name, row)| {
            [name.clone()].into_iter().chain(row.iter().map(|value| ryu::Buffer::new().format(*value).into())).collect()
        });
        [head].into_iter().chain(rows)
    }
}

impl Decomposition {
    /// In the order in which a fit comes by them, and of the samples that it learned from.
    pub(crate) fn tables(&self, progress: &Progress) -> Result<Vec<Table>> {
        progress.begin("Working out the matrices")?;
        let channels = self.recording.pick(&self.selection.fitted);
        let segments = training::sample(&self.usable, channels.len());
        let copy = |of: &[Channel]| {
            copy_to_learn_from(of, &segments, self.highpass_hz, self.solver.method == Method::Pca, progress)
        };
        let (observed, sources) = (copy(&channels)?, copy(&self.components.channels)?);
        let sensors = Vec::from_iter(self.scales.iter().map(|&factor| Sensor { group: 0, factor, storage_noise: 0.0 }));
        let mut subspace = Subspace::find(&observed, &sensors, progress)?;
        subspace.orient();

        let titled = |own: &Channel| {
            if own.unit().is_empty() { own.name.clone() } else { format!("{} [{}]", own.name, own.unit) }
        };
        let names = Vec::from_iter(channels.iter().map(titled));
        let axes = Vec::from_iter((1..=names.len()).map(|number| Method::Pca.component_name(number)));
        let components = Vec::from_iter(self.components.channels.iter().map(|own| own.name.clone()));
        let mut tables = self.principal_tables(&observed, &subspace, &names, &axes);
        let count = self.count().min(subspace.rank);
        if self.made_by.is_none() {
            let equation =
                if self.is_scaled() { "z = Q x,   Q = Λ^(−1/2) V′ D" } else { "z = Q x,   Q = Λ^(−1/2) V′" };
            let texts = [
                "Whitening matrix",
                equation,
                "It gives the principal components z that are kept, each with variance 1.",
            ];
            tables.push(Table::new(texts, &axes[..count], &names, subspace.whitening(count)));
        }
        if self.is_linear() {
            let texts = [
                "Mixing matrix",
                "x = A s",
                "Each column is what one unit of a component s adds to the channels. The SVD remainder is not in it.",
            ];
            tables.push(Table::new(texts, &names, &components, self.unmixing.patterns.clone()));
            let texts = ["Unmixing matrix", "s = W x,   W A = I", "Each row makes one component s of the channels."];
            tables.push(Table::new(texts, &components, &names, self.unmixing.filters.clone()));
        }
        if self.made_by.is_none() && self.solver.method.uses_lags() {
            let white = subspace.whiten(&observed, count);
            let lags = self.solver.lags.values();
            let mut shown = Vec::from_iter((0..SHOWN_LAGS).map(|k| lags[k * (lags.len() - 1) / (SHOWN_LAGS - 1)]));
            shown.dedup();
            for lag in shown {
                let ms = words::significant(1000.0 * lag as f64 / channels[0].rate_hz, 3);
                let stages = [("before", 'z', &white, &axes[..count]), ("after", 's', &sources, &components[..])];
                for (stage, y, signals, names) in stages {
                    let title = format!("Lag {lag}, {stage}");
                    let equation = format!("C(τ) = ½ mean({y}(t) {y}(t+τ)′ + {y}(t+τ) {y}(t)′)");
                    let about = format!(
                        "The covariance at τ = {ms} ms, {stage} the turn from z to s that makes it diagonal as far as possible. The fit used {}.",
                        words::count(lags.len(), "lag")
                    );
                    tables.push(Table::new(
                        [&title, &equation, &about],
                        names,
                        names,
                        lagged_covariance(signals, lag, progress)?,
                    ));
                }
            }
        }
        let texts = [
            "Kurtosis",
            "κ = mean(s^4) / mean(s²)² − 3",
            "It is 0 for Gaussian noise, positive for rare peaks, and −1.5 for a sine.",
        ];
        tables.push(Table::of_columns(
            texts,
            &components,
            &[("Excess kurtosis", sources.data.iter().map(kurtosis).collect())],
        ));
        if self.highpass_hz > 0.0 {
            let remark = format!(
                " The numbers are those of a copy high-passed at {} Hz.",
                words::significant(self.highpass_hz, 3)
            );
            tables.iter_mut().for_each(|table| table.about += &remark);
        }
        Ok(tables)
    }

    pub(crate) fn is_scaled(&self) -> bool {
        self.scales.iter().any(|&scale| scale != 1.0)
    }

    fn principal_tables(
        &self,
        observed: &Training,
        subspace: &Subspace,
        names: &[String],
        axes: &[String],
    ) -> Vec<Table> {
        let about = format!(
            "Each column x of X holds the fitted channels, less their means, at one of T = {} samples. X′ is its transpose.",
            subspace.samples
        );
        let texts = ["Covariance matrix", "Σ = X X′ / T", &about];
        let mut tables = vec![Table::new(texts, names, names, covariance(&observed.data))];
        if self.is_scaled() {
            let texts = [
                "Scales",
                "D = diag(d)",
                "Each unit and kind of channel is multiplied by a scale d, so that none takes over the fit.",
            ];
            tables.push(Table::of_columns(texts, names, &[("Scale", self.scales.clone())]));
        }
        let equation = if self.is_scaled() { "D Σ D = V Λ V′" } else { "Σ = V Λ V′" };
        let columns = [
            ("Eigenvalue", subspace.variances.clone()),
            ("Contribution ratio", subspace.variances.iter().map(|own| own / subspace.total_variance()).collect()),
            ("Cumulative", (1..=axes.len()).map(|count| subspace.kept_share(count)).collect()),
        ];
        let about = "The eigenvalues λ, on the diagonal of Λ, are the variances along the principal axes.";
        tables.push(Table::of_columns(
            ["Eigenvalues", &format!("{equation},   ratio = λ / sum(λ)"), about],
            axes,
            &columns,
        ));
        let texts = ["Eigenvectors", equation, "Each column of V is a principal axis, of length 1."];
        tables.push(Table::new(texts, names, axes, subspace.axes.clone()));
        tables
    }
}

/// Of values without a mean.
fn kurtosis(values: &[f32]) -> f64 {
    let moment = |power| values.iter().map(|&value| f64::from(value).powi(power)).sum::<f64>() / values.len() as f64;
    moment(4) / moment(2).powi(2) - 3.0
}

#[cfg(test)]
mod tests {
    use std::f64::consts::SQRT_2;

    use super::*;
    use crate::FitSettings;
    use crate::testing::{recording, sine};

    /// Two sines of variance 1, with periods of 4 and 6 samples, mixed by `mixing`.
    fn tables_of(mixing: [[f64; 2]; 2], method: Method) -> Vec<Table> {
        let value = |i: usize, t| 7.0 + SQRT_2 * (mixing[i][0] * sine(3.0, t) + mixing[i][1] * sine(2.0, t));
        let settings =
            FitSettings { method, highpass_hz: Some(0.0), lags: "2-2".parse().ok(), ..FitSettings::default() };
        let progress = Progress::default();
        let mixed = recording(&["Fp1", "Fp2"], 12.0, 24_000, value);
        Decomposition::fit(&mixed, &settings, &progress).unwrap().tables(&progress).unwrap()
    }

    #[test]
    fn every_table_has_the_values_that_are_worked_out_by_hand() {
        // A = [2 1; 2 0], so Σ = A A′ = [5 4; 4 4], with trace 9 and determinant 4.
        let [large, small] = [1.0, -1.0].map(|sign| (9.0 + sign * 65f64.sqrt()) / 2.0);
        let [cos, sin] = [4.0, large - 5.0].map(|part| part / 4f64.hypot(large - 5.0));
        let whitening = [cos / large.sqrt(), sin / large.sqrt(), -sin / small.sqrt(), cos / small.sqrt()];
        // Two samples on, the sines have turned by 180° and by 120°. Q A takes them to the white signals.
        let turn = DMatrix::from_row_slice(2, 2, &whitening) * DMatrix::from_row_slice(2, 2, &[2.0, 1.0, 2.0, 0.0]);
        let after = [-1.0, 0.0, 0.0, -0.5];
        let before = &turn * DMatrix::from_row_slice(2, 2, &after) * turn.transpose();
        let wanted: [(&str, &[f64]); 9] = [
            ("Covariance matrix", &[5.0, 4.0, 4.0, 4.0]),
            ("Eigenvalues", &[large, large / 9.0, large / 9.0, small, small / 9.0, 1.0]),
            ("Eigenvectors", &[cos, -sin, sin, cos]),
            ("Whitening matrix", &whitening),
            ("Mixing matrix", &[2.0, 1.0, 2.0, 0.0]),
            ("Unmixing matrix", &[0.0, 0.5, 1.0, -1.0]),
            ("Lag 2, before", before.as_slice()),
            ("Lag 2, after", &after),
            // The first sine is sampled as 0, √2, 0, −√2, and the second has four of ±√1.5 among six samples.
            ("Kurtosis", &[-1.0, -1.5]),
        ];
        let tables = tables_of([[2.0, 1.0], [2.0, 0.0]], Method::Sobi);
        assert_eq!(tables.len(), wanted.len());
        for (table, (title, values)) in tables.iter().zip(wanted) {
            let values = DMatrix::from_row_slice(table.rows.len(), table.columns.len(), values);
            assert_eq!(table.title, title);
            assert!((&table.values - &values).amax() < 1e-3, "{title}: {} for {values}", table.values);
        }
        assert_eq!(tables[4].cells().next().unwrap(), ["Mixing matrix", "IC1", "IC2"]);
        assert_eq!(tables[4].rows, ["Fp1 [µV]", "Fp2 [µV]"]);
    }

    #[test]
    fn an_eye_lead_is_scaled_to_the_size_of_the_eeg_except_in_pca() {
        let mixed = recording(&["Fp1", "VEOG"], 12.0, 1200, |i, t| SQRT_2 * [sine(3.0, t), 4.0 * sine(2.0, t)][i]);
        let tables = |method| {
            let settings = FitSettings { method, highpass_hz: Some(0.0), ..FitSettings::default() };
            Decomposition::fit(&mixed, &settings, &Progress::default()).unwrap().tables(&Progress::default()).unwrap()
        };
        let is_near = |table: &Table, values: [f64; 2]| (0..2).all(|k| (table.values[(k, 0)] - values[k]).abs() < 1e-5);
        let [scaled, plain] = [Method::Sobi, Method::Pca].map(tables);
        assert!(scaled[1].title == "Scales" && is_near(&scaled[1], [1.0, 0.25]) && is_near(&scaled[2], [1.0, 1.0]));
        assert!(plain[1].title == "Eigenvalues" && is_near(&plain[1], [16.0, 1.0]));
    }

    #[test]
    fn pca_unmixes_by_whitening_alone() {
        let tables = tables_of([[2.0, 1.0], [2.0, 0.0]], Method::Pca);
        assert!((&tables[3].values - &tables[5].values).amax() < 1e-6);
    }
}
