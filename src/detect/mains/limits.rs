//! What counts as a line for the cleaner. A prominence is its power over that of the spectrum beside it.

/// Any release may change these, since a saved analysis stores what they found.
pub struct Limits;

impl Limits {
    /// A line is expected this near to its place, since the grid holds its frequency.
    pub const NEAR_HZ: f64 = 0.6;
    /// A headset's clock or a generator may be this far off. Such a line must be clear throughout.
    pub const FAR_HZ: f64 = 2.5;
    /// Nearer to half the rate, a line cannot be told from its own image.
    pub const MIN_BELOW_NYQUIST_HZ: f64 = 1.0;
    /// In one channel. A spectrum's own peaks are lower.
    pub const MIN_PROMINENCE: f64 = 5.0;
    /// A line that is this prominent is beyond doubt.
    pub const CLEAR_PROMINENCE: f64 = 10.0;
    /// This is enough if the line is clear in another channel.
    pub const MIN_CONFIRMED_PROMINENCE: f64 = 2.0;
    /// For hum that comes and goes, since a short burst of a seizure's gamma has peaks by chance.
    pub const MIN_PASSING_PROMINENCE: f64 = 30.0;
    /// The spectrum of a few windows is rough, so each prominence grows by this over their number.
    pub const ROUGHNESS: f64 = 4.0;
    /// Nearer to another line, one cannot be followed apart from it.
    pub const MIN_APART_HZ: f64 = 2.0;
    /// In µV. A smaller line is no harm.
    pub const MIN_SIZE: f32 = 0.05;

    // Harmonics that fold back.
    /// Below this, one lies among the brain's rhythms and its responses to stimuli.
    pub const ABOVE_RHYTHMS_HZ: f64 = 42.0;
    /// In µV. There it counts only beside a hum that is large enough to overdrive the amplifier.
    pub const MIN_OVERDRIVING_SIZE: f32 = 300.0;
    /// Of that hum. A larger line is no harmonic.
    pub const MAX_FOLDED_SHARE: f32 = 0.2;
    /// A slower one may be the alpha rhythm.
    pub const MIN_FOLDED_HZ: f64 = 15.0;
}
