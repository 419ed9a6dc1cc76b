//! Spectra of a recording in the units that its field uses: µV²/Hz for voltages, fT/√Hz for magnetic fields.

use super::welch;
use crate::Recording;
use crate::recording::{Channel, Unit};

#[derive(Debug, Clone)]
pub struct Spectrum {
    pub step_hz: f64,
    pub unit: String,
    /// From 0 Hz to half the rate.
    pub values: Vec<f64>,
}

/// From a channel's unit to the customary one: the factor on amplitudes, whether amplitudes are shown, and its name.
fn customary(unit: &Unit) -> (f64, bool, String) {
    match unit.base() {
        "V" => (unit.factor() * 1e6, false, "µV²/Hz".into()),
        "T" => (unit.factor() * 1e15, true, "fT/√Hz".into()),
        "T/m" => (unit.factor() * 1e13, true, "fT/cm/√Hz".into()),
        "T/cm" => (unit.factor() * 1e15, true, "fT/cm/√Hz".into()),
        "" => (1.0, false, "1/Hz".into()),
        other => (1.0, false, format!("({other})²/Hz")),
    }
}

impl Spectrum {
    /// Long enough to resolve a cryocooler's harmonics.
    pub const WINDOW_S: f64 = 4.0;

    /// One for each set of channels: the mean of their powers. All share a rate, and each set a quantity.
    pub fn of_sets(recording: &Recording, sets: &[Vec<usize>]) -> Vec<Self> {
        let channels = recording.pick(&sets.concat());
        let Some(first) = channels.first() else { return Vec::new() };
        let spectra = welch(&channels, &recording.timeline.ranges(first.rate_hz, first.len()), Self::WINDOW_S);
        let mut densities = spectra.density.iter();
        sets.iter()
            .map(|set| Self::mean(&recording.pick(set), densities.by_ref().take(set.len()), spectra.step_hz))
            .collect()
    }

    /// Of these channels' powers, which are of one quantity.
    pub fn mean<'a>(channels: &[Channel], densities: impl Iterator<Item = &'a Vec<f64>>, step_hz: f64) -> Self {
        let (_, as_amplitude, unit) = customary(&channels[0].unit);
        let mut values = Vec::new();
        for (density, channel) in densities.zip(channels) {
            let weight = customary(&channel.unit).0.powi(2) / channels.len() as f64;
            values.resize(density.len(), 0.0);
            values.iter_mut().zip(density).for_each(|(sum, power)| *sum += weight * power);
        }
        let values = if as_amplitude { values.iter().map(|power: &f64| power.sqrt()).collect() } else { values };
        Self { step_hz, unit, values }
    }

    /// By straight lines between the bins; `None` above half the rate.
    pub fn at(&self, hz: f64) -> Option<f64> {
        let place = hz / self.step_hz;
        let below = self.values.get((place + 1e-9) as usize)?;
        let above = self.values.get((place - 1e-9).ceil() as usize)?;
        Some(below + (above - below) * place.fract())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn white_noise_of_known_density_reads_true_in_any_prefix() {
        // A density of 1 per √Hz at 200 Hz is a deviation of 10.
        let noise = |scale: f64| gaussian_matrix(1, 100_000, 1).iter().map(|x| 10.0 * scale * x).collect::<Vec<_>>();
        for (unit, scale, shown, expected) in
            [("pT", 0.005, "fT/√Hz", 5.0), ("T", 5e-15, "fT/√Hz", 5.0), ("mV", 0.002, "µV²/Hz", 4.0)]
        {
            let recording =
                Recording { channels: vec![Channel::new("x", unit, 200.0, noise(scale))], ..Recording::default() };
            let spectrum = Spectrum::of_sets(&recording, &[vec![0]]).remove(0);
            let mean = spectrum.values.iter().sum::<f64>() / spectrum.values.len() as f64;
            assert!(spectrum.unit == shown, "{unit}: {mean}");
            assert!((mean / expected - 1.0).abs() < 0.03, "{unit}: {mean}");
        }
    }
}
