//! What counts as a flux jump.

/// Any release may change these, since a saved analysis stores what they found.
pub struct Limits;

impl Limits {
    /// With fewer, the others cannot vouch for a sensor.
    pub const MIN_SENSORS: usize = 6;
    /// In standard deviations of the unpredicted change from one sample to the next, which noise never reaches.
    pub const MIN_STEP: f64 = 12.0;
    /// A low-pass filter spreads a jump over this long on either side.
    pub const TRANSITION_S: f64 = 0.012;
    /// The levels before and after are taken over this long, by when a pacemaker's spike has gone.
    pub const LEVEL_S: f64 = 0.05;
    /// In times the unrest of those levels, so that no glitch counts.
    pub const MIN_CONTRAST: f64 = 8.0;
    /// Its steepest sample takes this share of it, or it is a wave.
    pub const MIN_STEEPNESS: f64 = 0.1;
}
