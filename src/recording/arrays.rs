//! Recordings that a program makes from its own arrays.

use super::{Annotation, Channel, ChannelKind, Origin, Recording};
use crate::Result;
use crate::error::ensure;

impl Channel {
    /// A channel from its samples. NaN stands for a missing one.
    ///
    /// The kind and the position follow from the name and the unit, as they do for a file.
    pub fn from_values(name: &str, unit: &str, rate_hz: f64, values: Vec<f64>) -> Self {
        Self::new(name, unit, rate_hz, values)
    }

    /// States what it measures, where the name does not tell.
    pub fn with_kind(self, kind: ChannelKind) -> Self {
        self.stated_as(Some(kind))
    }

    /// States where the sensor is, in metres: x to the subject's right, y to the nose, z upwards.
    pub fn with_position(self, position_m: [f64; 3]) -> Self {
        Self { position_m: Some(position_m), ..self }
    }
}

impl Recording {
    /// A recording of these channels, which may differ in rate but not in duration.
    ///
    /// ```
    /// use demix::{Annotation, Channel, Recording};
    ///
    /// let wave = |hz: f64| (0..1000).map(|t| (f64::from(t) / 250.0 * hz * std::f64::consts::TAU).sin()).collect();
    /// let channels = vec![Channel::from_values("Fp1", "uV", 250.0, wave(2.0)), Channel::from_values("O1", "uV", 250.0, wave(10.0))];
    /// let recording = Recording::from_channels(channels)?.with_annotations([Annotation::at(1.0, None, "cue")])?;
    /// assert_eq!(recording.duration_s(), 4.0);
    /// # Ok::<(), demix::Error>(())
    /// ```
    pub fn from_channels(channels: Vec<Channel>) -> Result<Self> {
        ensure!(!channels.is_empty(), NotEnoughData: "a recording needs at least one channel");
        for channel in &channels {
            validate(channel)?;
        }
        let origin = Origin { format: "arrays".into(), ..Origin::default() };
        let recording = Self { channels, origin, ..Self::default() };
        let duration_s = recording.duration_s();
        for channel in &recording.channels {
            let expected = duration_s * channel.rate_hz;
            ensure!(
                expected - (channel.len() as f64) < 0.5,
                "{} has {} samples, and needs {expected:.0} to last as long as the other channels",
                channel.name,
                channel.len()
            );
        }
        Ok(recording)
    }

    /// The same recording with these annotations added.
    pub fn with_annotations(mut self, annotations: impl IntoIterator<Item = Annotation>) -> Result<Self> {
        let annotations: Vec<Annotation> = annotations.into_iter().collect();
        for annotation in &annotations {
            let is_a_span = annotation.end_s().is_finite() && annotation.end_s() >= annotation.onset_s;
            ensure!(
                is_a_span,
                "the annotation \"{}\" needs a finite onset and a duration of 0 or more",
                annotation.text
            );
        }
        self.annotate(annotations);
        Ok(self)
    }
}

impl Annotation {
    /// A text at a moment, or over a span. One that starts with `BAD` keeps its span out of a fit.
    pub fn at(onset_s: f64, duration_s: Option<f64>, text: &str) -> Self {
        Self::new(onset_s, duration_s, text)
    }
}

fn validate(channel: &Channel) -> Result<()> {
    let Channel { name, rate_hz, .. } = channel;
    ensure!(rate_hz.is_finite() && *rate_hz > 0.0, "the rate of {name} must be above 0 Hz, not {rate_hz}");
    ensure!(channel.len() > 0, NotEnoughData: "{name} has no samples");
    ensure!(channel.position_m.iter().flatten().all(|x| x.is_finite()), "the position of {name} is not finite");
    ensure!(
        !channel.values().iter().any(|x| x.is_infinite()),
        "{name} has an infinite value; use NaN for a missing one"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrays_that_make_no_recording_are_refused_by_name() {
        let channel = |name, rate_hz, values: &[f64]| Channel::from_values(name, "uV", rate_hz, values.to_vec());
        let good = channel("Cz", 2.0, &[1.0, 2.0]);
        for (other, cause) in [
            (channel("Pz", 2.0, &[1.0]), "Pz has 1 samples"),
            (channel("Pz", 0.0, &[1.0]), "rate of Pz"),
            (channel("Pz", 2.0, &[]), "Pz has no samples"),
            (channel("Pz", 2.0, &[1.0, f64::INFINITY]), "Pz has an infinite value"),
        ] {
            let message = Recording::from_channels(vec![good.clone(), other]).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
        let recording = Recording::from_channels(vec![good, channel("Pz", 1.0, &[f64::NAN])]).unwrap();
        assert!(recording.with_annotations([Annotation::at(f64::NAN, None, "cue")]).is_err());
    }
}
