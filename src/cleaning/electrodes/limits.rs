//! What counts as a fault of one electrode.

/// Any release may change these, since a saved analysis stores what they found.
pub struct Limits;

impl Limits {
    /// With fewer, the lack of a field shows nothing.
    pub const MIN_CHANNELS: usize = 4;
    /// In less time the channels cannot learn to predict each other.
    pub const MIN_DURATION_S: f64 = 4.0;
    /// Electrodes this near are neighbours. Those of the 10-20 system are 36° apart.
    pub const NEIGHBOUR_DEGREES: f64 = 45.0;

    // Pops.
    /// In µV. A smaller step hides nothing.
    pub const MIN_STEP: f32 = 50.0;
    /// In standard deviations of such differences, so that no muscle spike counts.
    pub const MIN_STEP_HEIGHT: f32 = 7.0;
    /// The share of the step that is done within its edge. A cerebral wave rises more slowly.
    pub const MIN_ABRUPTNESS: f32 = 0.55;
    /// The share of it that is left further on. A spike has come back by then.
    pub const MIN_PLATEAU: f32 = 0.55;
    /// The same share. A wave that goes on rising is no pop.
    pub const MAX_PLATEAU: f32 = 1.3;
    /// The unrest before it, as a share of the step. A pop comes out of nothing.
    pub const MAX_LEAD_IN: f32 = 0.25;
    /// The largest share of it that another electrode may show, since cortex reaches the neighbours.
    pub const MAX_POP_FIELD: f32 = 0.2;
    /// An amplifier has recovered by then.
    pub const MAX_POP_DURATION_S: f64 = 4.0;
    /// In µV. A smaller step that has not died away by then does less harm than its repair.
    pub const MIN_LASTING_STEP: f32 = 200.0;
    /// It has died away when it is within the background, or under this share of the step.
    pub const END_SHARE: f32 = 0.02;

    // Spells of noise.
    /// In times the channel's usual power, during the whole spell. The brain's own power varies by less.
    pub const MIN_RAISED: f32 = 5.0;
    /// The same ratio for a loud frame.
    pub const MIN_LOUD: f32 = 25.0;
    /// With fewer loud frames it may be a single wave.
    pub const MIN_LOUD_FRAMES: usize = 3;
    /// The root mean square of a loud frame, in µV. Less is not worth a repair.
    pub const MIN_NOISE_SIZE: f32 = 40.0;
    /// With fewer, a focal rhythm cannot be told from a fault.
    pub const MIN_NEIGHBOURS: usize = 3;
    /// The largest share of the noise that another electrode may show, since cortex reaches the neighbours.
    pub const MAX_NOISE_FIELD: f32 = 0.1;
    /// An autocorrelation. A signal that comes to resemble itself this much may be a seizure.
    pub const MIN_RHYTHM: f32 = 0.5;
    /// The slowest such rhythm.
    pub const MAX_PERIOD_S: f64 = 2.0;
    /// In µV. No brain gives more than this in one electrode alone.
    pub const MAX_CEREBRAL_SIZE: f32 = 1000.0;

    // Swings, which are only listed.
    /// In µV, from peak to peak within a second.
    pub const MIN_SWING: f32 = 1000.0;
    /// In µV. A child's spike and wave can exceed a millivolt, so a rhythm is listed only above this.
    pub const MAX_RHYTHMIC_SWING: f32 = 2000.0;
}
