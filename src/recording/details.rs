//! What a file holds beyond what Demix uses. It is carried along, so that an export in the same format still has it.

use std::sync::Arc;

use super::IcaWeights;

/// What an EDF or BDF header says beyond the signals.
#[derive(Debug, Clone)]
pub struct HeaderDetails {
    pub patient: String,
    pub recording: String,
    pub record_s: f64,
    /// Whether the header follows EDF+ and so has subfields.
    pub plus: bool,
    /// The encoding of text that is not ASCII, if there is any.
    pub encoding: Option<&'static encoding_rs::Encoding>,
}

/// Tags of a FIF file, as their bytes.
#[derive(Debug, Clone, Default)]
pub struct FifDetails {
    /// The head's shape and its place among the sensors, and the frequency of the mains.
    pub geometry: Vec<u8>,
    pub has_head_shape: bool,
    /// Projectors and compensation, which hold only for these channels.
    pub operators: Vec<u8>,
    /// Each one's name and description.
    pub channels: Vec<(String, Vec<u8>)>,
    /// Whether it was recorded with active shielding.
    pub is_shielded: bool,
    /// From the start of the acquisition to the first sample.
    pub first_s: f64,
    pub highpass_hz: Option<f64>,
    pub lowpass_hz: Option<f64>,
    pub personal: FifPersonal,
}

/// All that may name a person or a day, which is everything that is not known not to.
#[derive(Debug, Clone, Default)]
pub struct FifPersonal {
    pub description: String,
    /// Within the measurement's info, and beside it.
    pub info: Vec<u8>,
    pub measurement: Vec<u8>,
}

/// MATLAB variables or fields by name, each as the bytes of an array without a name.
pub type Fields = Vec<(String, Vec<u8>)>;

#[derive(Debug, Clone, Default)]
pub struct EeglabDetails {
    /// The subject, comments, history and the like.
    pub fields: Fields,
    /// The time of each epoch's first sample, and its length.
    pub epoch_s: Option<(f64, f64)>,
    /// When each boundary lies, and how much was cut out there.
    pub boundaries_s: Vec<(f64, f64)>,

    /// Whether its trigger channels hold their codes times a million.
    pub scales_triggers: bool,
    /// The field `ref`, and each channel's `type` and `ref`.
    pub reference: String,
    pub channels: Vec<[String; 2]>,
    /// The dataset's own ICA, and the field `etc` with what it says of that. In `fields` it says nothing of it.
    pub etc_of_ica: Option<(Arc<IcaWeights>, Vec<u8>)>,
}

impl EeglabDetails {
    /// Any of them may name a person.
    pub fn forget_texts(&mut self) {
        self.fields.clear();
        self.channels.clear();
        self.etc_of_ica = None;
        if !["average", "averef"].contains(&self.reference.as_str()) {
            self.reference.clear();
        }
    }
}

/// What a format says about an annotation beyond its time and its text.
#[derive(Debug, Clone, Default)]
pub struct AnnotationDetails {
    /// Those that it is about, unless it is about all.
    pub channels: Vec<String>,
    /// BrainVision's type and description, of which the text is made.
    pub marker: Option<[String; 2]>,
    /// The other fields of an EEGLAB event.
    pub fields: Fields,
    /// MNE's extra values.
    pub extras: Option<serde_json::Value>,
}

/// It does not count when annotations are compared.
#[derive(Debug, Clone, Default)]
pub struct Carried(pub Option<Arc<AnnotationDetails>>);

impl PartialEq for Carried {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
