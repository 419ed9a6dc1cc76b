//! What counts as muscle.

/// Any release may change these, since a saved analysis stores what they found.
pub struct Limits;

impl Limits {
    /// Below this rate no band is free of the brain's rhythms.
    pub const MIN_RATE_HZ: f64 = 90.0;
    /// Less time holds too little background to compare a burst with.
    pub const MIN_DURATION_S: f64 = 6.0;
    /// Unfiltered, the evidence band holds more than this share of the power per hertz of the beta band.
    pub const MAX_LOW_PASSED_SHARE: f64 = 0.005;

    // Bursts.
    /// A channel is taken to be at rest for this share of the time.
    pub const RESTING_SHARE: f32 = 0.3;
    /// In times the power at rest. The brain's fast activity varies by less.
    pub const MIN_BURST_POWER_RATIO: f32 = 6.0;
    /// In µV². Less than this hides nothing.
    pub const MIN_BURST_POWER: f32 = 4.0;
    /// Bursts with no more frames between them are one, as the bites of chewing are.
    pub const MAX_PAUSE_FRAMES: usize = 12;
    /// The root mean square, in µV, that some second of a burst must lose for it to be listed.
    pub const MIN_REMOVED_SIZE: f32 = 1.0;

    /// In µV above 45 Hz, in a quarter of the channels. Such muscle rivals the EEG even below 15 Hz, where it stays.
    pub const MIN_OVERWHELMING_SIZE: f32 = 50.0;

    // Spikes, which the filter skips.
    /// In times the power beside it. The spikes of an absence have about 100, and a bite up to 5.
    pub const MIN_SPIKE_POWER_RATIO: f32 = 12.0;
    /// Its power below the evidence band over that within and above it. Muscle has about a third.
    pub const MIN_SPIKE_FALL: f32 = 0.7;

    // Steady tone.
    /// The channels at this quantile of fast power stand for those without muscle.
    pub const QUIET_SHARE: f64 = 0.15;
    /// In times their power, in the evidence band. Electrodes differ by less.
    pub const MIN_TONE_POWER_RATIO: f64 = 12.0;
    /// The same for the further muscles of a head that is surely tense.
    pub const MIN_FURTHER_POWER_RATIO: f64 = 3.0;
    /// In µV, in that band. Less hides nothing.
    pub const MIN_TONE_SIZE: f64 = 2.0;
    /// On the unit sphere. The top of the head has no muscle.
    pub const MAX_TONE_HEIGHT: f64 = 0.6;
    /// A source with more power per hertz in the beta band, in times that above, is cerebral, as over a skull defect.
    pub const MAX_TONE_BETA: f64 = 4.0;
    /// Tone is removed from the channels that show this share of its size. The others stay exact.
    pub const TREATED_SHARE: f32 = 0.08;
}
