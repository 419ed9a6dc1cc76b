//! One signal with what is known about it.

use super::kind::by_name;
use super::{Calibration, ChannelKind, KindBasis, Processing, Samples, Unit, electrode_position};

/// One signal of a [`Recording`](super::Recording).
#[derive(Debug, Clone)]
pub struct Channel {
    pub(crate) name: String,
    pub(crate) kind: ChannelKind,
    pub(crate) kind_basis: KindBasis,
    pub(crate) unit: Unit,
    pub(crate) rate_hz: f64,
    /// x to the subject's right, y to the nose (towards the head over the chest), z outwards.
    pub(crate) position_m: Option<[f64; 3]>,
    pub(crate) coil: Option<Coil>,
    /// Marked by the user or in the file, and so left out of a fit.
    pub(crate) bad: bool,
    /// The user has called it good, so no fault is held against it.
    pub(crate) is_trusted: bool,
    /// For a channel that changed only here and there: the steps on which its other samples stay exact.
    pub(crate) preferred_calibration: Option<Calibration>,
    /// Its place in the FIF file or the EEGLAB dataset that it was read from, whatever it is called by now.
    pub(crate) place_in_file: Option<usize>,
    pub(crate) transducer: String,
    pub(crate) prefilter: String,
    /// `None` while the samples are as they were stored.
    pub(crate) processing: Option<Processing>,
    pub(crate) samples: Samples,
}

/// What a magnetic sensor senses, in the frame of its position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Coil {
    /// The direction of the field that it measures, of unit length.
    pub direction: [f64; 3],
    /// For a gradiometer: the way from one of its loops to the other. An axial one's lies along its direction.
    pub baseline_m: Option<[f64; 3]>,
    /// Its number in MNE's list of coils, if the file states what it is. Without a baseline it is then a magnetometer.
    pub stated_type: Option<i32>,
}

impl Coil {
    /// `None` if the direction has no length.
    pub fn along(direction: [f64; 3]) -> Option<Self> {
        let length = direction[0].hypot(direction[1]).hypot(direction[2]);
        length.is_normal().then(|| Self {
            direction: direction.map(|x| x / length),
            baseline_m: None,
            stated_type: None,
        })
    }

    /// As a magnetometer, or an axial gradiometer of this length.
    pub fn stated_as(self, stated_type: i32, axial_m: Option<f64>) -> Self {
        let baseline_m = axial_m.map(|length| self.direction.map(|x| x * length));
        Self { baseline_m, stated_type: Some(stated_type), ..self }
    }

    /// The length of its baseline, if it is an axial gradiometer.
    pub fn axial_m(self) -> Option<f64> {
        let along: f64 = self.baseline_m?.iter().zip(self.direction).map(|(a, b)| a * b).sum();
        (along > 1e-3).then_some(along)
    }

    /// With the type that the file stated for `earlier`, unless that needs a second direction.
    pub fn of_same_type(self, earlier: Option<Self>) -> Self {
        let earlier = earlier.filter(|own| own.baseline_m.is_none() || own.axial_m().is_some());
        earlier.and_then(|own| Some(self.stated_as(own.stated_type?, own.axial_m()))).unwrap_or(self)
    }
}

impl Channel {
    /// The kind is guessed from the name and the unit, and an electrode's name gives its position.
    pub(crate) fn new(name: impl Into<String>, unit: &str, rate_hz: f64, samples: impl Into<Samples>) -> Self {
        let name = name.into();
        let unit = Unit::parse(unit);
        let kind = by_name::guess(&name, &unit);
        Self {
            position_m: electrode_position(&name).filter(|_| kind == ChannelKind::Eeg),
            kind,
            kind_basis: KindBasis::Name,
            name,
            unit,
            rate_hz,
            coil: None,
            bad: false,
            is_trusted: false,
            preferred_calibration: None,
            place_in_file: None,
            transducer: String::new(),
            prefilter: String::new(),
            processing: None,
            samples: samples.into(),
        }
    }

    /// With the kind that the file states for this very channel, if it does.
    pub(crate) fn stated_as(mut self, kind: Option<ChannelKind>) -> Self {
        if let Some(kind) = kind {
            self.set_kind(kind, KindBasis::File);
        }
        self
    }

    /// With the kind that the file's channels usually have, unless the name tells another.
    pub(crate) fn presumed(mut self, kind: Option<ChannelKind>) -> Self {
        if self.is_unexplained() {
            self.kind = kind.unwrap_or(self.kind);
        }
        self
    }

    /// The new name gives its kind and its position, unless the user or the file has given those.
    pub(crate) fn rename(&mut self, name: &str) {
        let named = Self::new(name, self.unit(), self.rate_hz, Samples::Zeros(0));
        if self.kind_basis != KindBasis::User && named.kind != ChannelKind::Unknown {
            self.set_kind(named.kind, KindBasis::Name);
        }
        if self.position_m.is_none() || self.position_m == electrode_position(&self.name) {
            self.position_m = named.position_m.filter(|_| self.kind == ChannelKind::Eeg);
        }
        self.name = named.name;
    }

    pub(crate) fn set_kind(&mut self, kind: ChannelKind, basis: KindBasis) {
        // A map shows sensors of one sort.
        if self.kind == ChannelKind::Eeg && !kind.is_electrode() {
            self.position_m = None;
        }
        self.kind = kind;
        self.kind_basis = basis;
    }

    /// The code that a value of this channel stands for, as a trigger. `None` for a missing one.
    pub(crate) fn trigger_code(&self, value: f64) -> Option<i64> {
        // BioSemi keeps the amplifier's state in the upper bits.
        let mask = if self.name.eq_ignore_ascii_case("status") { 0xffff } else { -1 };
        (!value.is_nan()).then(|| value.round() as i64 & mask)
    }

    pub(crate) fn is_unexplained(&self) -> bool {
        self.kind == ChannelKind::Unknown && self.kind_basis == KindBasis::Name
    }

    /// The label, as the file has it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it measures.
    pub fn kind(&self) -> ChannelKind {
        self.kind
    }

    /// The unit of its values, with `u` for micro; empty if the file states none.
    pub fn unit(&self) -> &str {
        self.unit.as_str()
    }

    /// Samples per second.
    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// All its samples, in its unit. A missing sample is NaN.
    pub fn values(&self) -> Vec<f64> {
        self.samples.to_vec(0..self.len())
    }

    pub(crate) fn len(&self) -> usize {
        self.samples.len()
    }

    /// Whether it is a signal whose unit is not stated.
    pub(crate) fn lacks_unit(&self) -> bool {
        self.kind.is_signal() && self.unit().is_empty()
    }

    pub(crate) fn with_samples(&self, samples: impl Into<Samples>) -> Self {
        Self { samples: samples.into(), ..self.clone() }
    }
}
