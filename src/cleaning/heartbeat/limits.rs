//! What counts as the heartbeat.

use std::ops::Range;

/// Any release may change these, since a saved analysis stores what they found.
pub struct Limits;

impl Limits {
    /// A QRS complex has no shape at lower rates.
    pub const MIN_RATE_HZ: f64 = 80.0;
    /// Less time holds too few beats to average.
    pub const MIN_DURATION_S: f64 = 15.0;

    // The beats of a heart lead.
    /// A slower rhythm is no heart's.
    pub const MAX_INTERVAL_S: f64 = 2.0;
    /// The correlation of a beat with its kind. One that differs has a field of its own.
    pub const MIN_LIKENESS: f32 = 0.85;
    /// The average of fewer holds too much EEG.
    pub const MIN_BEATS: usize = 12;
    /// In a true heart lead the kinds account for this share of the peaks.
    pub const MIN_SORTED_SHARE: f32 = 0.6;
    /// A beat's size, in times that of its kind, beyond which something else is in the lead.
    pub const SIZES: Range<f32> = 0.4..2.0;

    /// What the averages leave of a beat, in times the usual QRS complex. Less is noise, and more is no beat.
    pub const ODD_SIZES: Range<f32> = 0.2..2.5;
    /// The share of that which the scalp must show, or it is the lead's own.
    pub const MIN_ODD_SHARE: f32 = 0.4;

    // What the scalp shows at the beats.
    /// In standard errors. One channel must show the beat this clearly, or it may be chance.
    pub const MIN_CLARITY: f32 = 6.0;
    /// The same for a further field, such as the T wave's, in the half of the beats that did not give its waveform.
    pub const MIN_LOCKED_CLARITY: f32 = 5.0;
    /// In µV. Less hides nothing.
    pub const MIN_SIZE: f32 = 3.0;
    /// A true heart lead is this many times larger than the beat on the scalp.
    pub const MIN_LEAD_RATIO: f32 = 3.0;
    /// If a slope across the head explains a smaller share of the beat, it may be a focal discharge.
    pub const MIN_FAR_SHARE: f64 = 0.8;
    /// In µV. It is one if that slope also leaves more than this.
    pub const MAX_FOCAL_SIZE: f64 = 25.0;
    /// The correlation between the fields of the earlier and the later beats. The heart does not move.
    pub const MIN_STEADINESS: f32 = 0.6;
    /// In times the heart's energy. With more in the average beat, a slow wave comes with it.
    pub const MAX_UNEXPLAINED: f32 = 3.0;

    // Without a heart lead, where a regular rhythm is not enough.
    /// Fewer cannot separate the heart from the brain.
    pub const MIN_CHANNELS: usize = 8;
    /// A signal of beats has at least this much; noise has 3.
    pub const MIN_KURTOSIS: f32 = 5.0;
    /// The share of the time that the beats fill. Discharges come and go.
    pub const MIN_COVERAGE: f64 = 0.8;
    /// The usual change from one interval to the next, as a share. Discharges are less regular.
    pub const MAX_INTERVAL_CHANGE: f32 = 0.08;
    /// The usual deviation of a beat's size, as a share, for the same reason.
    pub const MAX_SIZE_DEVIATION: f32 = 0.15;
    /// Slower beats are more likely periodic discharges.
    pub const MAX_LEADLESS_INTERVAL_S: f64 = 1.5;
    /// At half its height. A sharp wave is wider than a QRS complex.
    pub const MAX_WIDTH_S: f64 = 0.04;
    /// In µV. A discharge is usually larger, and a smaller beat is not worth the risk.
    pub const SCALP_SIZES: Range<f32> = 20.0..60.0;
    /// As [`Self::MAX_UNEXPLAINED`], but stricter.
    pub const MAX_LEADLESS_UNEXPLAINED: f32 = 1.0;
    /// The share of the field's power that is a plain slope across the head. A deep source comes near it.
    pub const MIN_SLOPE_SHARE: f64 = 0.93;
    /// That slope's share from ear to ear, along which the heart's field runs.
    pub const MIN_SIDEWAYS_SHARE: f64 = 0.45;
    /// The median magnetic sensor as a share of the largest, since a far source reaches most.
    pub const MIN_MAGNETIC_BREADTH: f32 = 0.12;
}
