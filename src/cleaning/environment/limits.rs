//! What counts as interference, and what as the heart's.

/// Any release may change these, since a saved analysis stores what they found.
pub struct Limits;

impl Limits {
    /// In less time the heart and the environment correlate too much by chance.
    pub const MIN_DURATION_S: f64 = 4.0;

    // Sources among the sensors' own noise.
    /// In times the power of that noise, whose own directions stay below it.
    pub const MIN_POWER: f64 = 2.5;
    /// With fewer, no direction can be trusted to hold noise alone.
    pub const MIN_SENSORS: usize = 14;
    /// How much more a weak source in the chest counts than the sensor noise that protecting it lets through.
    pub const CHEST_PROTECTION: f64 = 1.0;
    /// Channel means with a larger share outside the sources' subspace are the sensors' own offsets.
    pub const MAX_OFFSET_SHARE: f64 = 0.1;
    /// In standard deviations. A larger level of a source is taken for the sensors' offset, and stays.
    pub const MAX_LEVEL: f64 = 0.5;
    /// In times the sensors' noise. A weaker source in the chest cannot show which sensors are reversed.
    pub const MIN_SIZE_FOR_SIGNS: f64 = 3.0;

    // Which of them go.
    /// A map is the empty room's if what lies outside that room's maps has less than this power in units of the
    /// sensors' noise, or less than this share of its own.
    pub const MAX_OUTSIDE_POWER: f64 = 0.25;
    pub const MAX_OUTSIDE_SHARE: f64 = 2e-3;
    /// Its size in the reference sensors over that in the array. A heart is far weaker there.
    pub const MIN_REFERENCE_GAIN: f64 = 0.5;
    /// Where sources outnumber sensors, what is not the machine's in a signal may be this share of the other sources.
    pub const MAX_IMPURITY: f64 = 1e-3;
    /// As a share of the largest source that a pass has found. A smaller one waits for the next pass.
    pub const MIN_TRUSTED_SIZE: f64 = 0.35;
    /// As a share of the largest source that is kept. A smaller one of unclear place is not listed.
    pub const MIN_NOTABLE_SIZE: f64 = 0.1;
    /// A signal is in step with the heart if the averaged beat explains this share of its QRS band.
    pub const MAX_BEAT_SHARE: f64 = 0.6;
    /// That counts if it is this share of the kept sources' power. Less is a trace of the heart.
    pub const MIN_BEAT_POWER: f64 = 2e-4;
    /// In a heart, this share of the QRS band lies at the beats.
    pub const MIN_QRS_SHARE: f64 = 0.7;
    /// With fewer, anything seems to keep step with them.
    pub const MIN_BEATS: usize = 8;
}
