//! What counts as the eyes'. A falloff is the share of a field that gets to the next electrodes.

use std::ops::Range;

/// Any release may change these, since a saved analysis stores what they found.
pub struct Limits;

impl Limits {
    /// A blink has nothing to show at lower rates.
    pub const MIN_RATE_HZ: f64 = 30.0;

    // The electrodes that see the eyes, and the eyes' field in them.
    /// An electrode this near stands in for one that is absent, so that all caps share their limits.
    pub const MAX_STAND_IN_DEGREES: f64 = 25.0;
    /// On the unit sphere. A forehead electrode that lies higher, such as AF3, sees less of the eyes than Fp1 does.
    pub const MAX_POLE_HEIGHT: f64 = 0.38;
    /// What such an electrode sees, as a share of Fp1.
    pub const SHARE_ABOVE_POLE: f32 = 0.7;
    /// On the unit sphere. An electrode further back, such as FC5, sees too little of the eyes to stand for a temple.
    pub const MIN_TEMPLE_AHEAD: f64 = 0.45;
    /// On the unit sphere. On a headband, the electrodes behind this stand for the back of the head.
    pub const MAX_REAR_AHEAD: f64 = 0.1;
    /// At the top and the sides of the head, as a share of the field at the eyes. Cortex gives more there.
    pub const MAX_FAR_BLINK: f32 = 0.25;
    /// The same share for a glance, between the central electrodes.
    pub const MAX_FAR_GLANCE: f32 = 0.3;
    /// As a share of the field at the eyes. A wave that is larger elsewhere comes from there.
    pub const MAX_ANYWHERE: f32 = 1.4;
    /// On the unit sphere. That does not hold for a frontal electrode that lies lower than this.
    pub const MAX_FACE_HEIGHT: f64 = 0.2;
    /// As a share of an eye lead's wave. A scalp that shows more may be its source.
    pub const MAX_OF_LEAD: f32 = 0.6;
    /// Cortex hardly gives a smaller falloff.
    pub const MAX_UNMISTAKABLE_FALLOFF: f32 = 0.42;
    /// The falloff minus the temples' share. Cortex hardly lies lower on the head.
    pub const MAX_UNMISTAKABLE_HEIGHT: f32 = 0.03;
    /// The sharp part as a share of the wave. With more it may be a spike and wave.
    pub const MAX_BLINK_SHARPNESS: f32 = 0.35;
    /// The same share for a glance, which is a step and so has a sharper edge.
    pub const MAX_GLANCE_SHARPNESS: f32 = 0.7;
    /// Without positions, in times the usual power. Smaller peaks are the background's.
    pub const MIN_UNPLACED_POWER: f32 = 6.0;
    /// A correlation of fields. Without positions only a field that recurs can be the eyes'.
    pub const MIN_UNPLACED_LIKENESS: f32 = 0.9;
    /// The median channel as a share of the largest, since the eyes' field is steep.
    pub const MAX_UNPLACED_MEDIAN: f32 = 0.25;
    /// As a share of the largest channel, since both eyes blink.
    pub const MIN_SECOND_EYE: f32 = 0.5;
    /// On the unit sphere. Sensors further back do not see the eyes.
    pub const MIN_AHEAD: f64 = 0.3;

    // The examples, from which alone the field is learned.
    /// A count. The very ill often do not blink, and then a few frontal waves must not pass for blinks.
    pub const MIN_EXAMPLES: usize = 4;
    /// In µV. The field of a smaller wave is lost in the background.
    pub const MIN_EXAMPLE_SIZE: f32 = 25.0;
    /// The same in standard deviations of the background.
    pub const MIN_EXAMPLE_HEIGHT: f32 = 2.7;
    /// In times the median size before and after it, so that a wave within a run of slow waves is no example.
    pub const MIN_SALIENCE: f32 = 4.0;
    /// The same for a wave that is judged by itself.
    pub const MIN_CLEAR_SALIENCE: f32 = 5.0;
    /// The weaker side over the mean of both, since both eyes move together.
    pub const MIN_EVENNESS: f32 = 0.7;
    /// The same for a wave that is judged by itself.
    pub const MIN_CLEAR_EVENNESS: f32 = 0.8;
    /// Of each example. Frontal cortex reaches further back than the eyes.
    pub const MAX_FALLOFF: f32 = 0.55;
    /// Of their median, which has less noise.
    pub const MAX_MEDIAN_FALLOFF: f32 = 0.48;
    /// The falloff minus the temples' share. The eyes lie lower than cortex.
    pub const MAX_MEDIAN_HEIGHT: f32 = 0.12;
    /// The correlation with the median field. One that differs has another source.
    pub const MIN_EXAMPLE_LIKENESS: f32 = 0.8;
    /// Slope over size. A lid closes within 0.1 s; a K-complex or a newborn's frontal sharp transient takes longer.
    pub const MIN_EXAMPLE_STEEPNESS_HZ: f32 = 13.5;
    /// Above the height on the head of the lowest quarter. Examples that lie higher may be of another kind.
    pub const MAX_EXTRA_HEIGHT: f32 = 0.15;
    /// This many evenly spaced waves may be periodic discharges, unless their field is unmistakable.
    pub const MIN_PERIODIC_WAVES: usize = 7;
    /// Discharges recur at least this often.
    pub const MAX_PERIOD_S: f64 = 2.5;
    /// If a greater share of the waves with the eyes' field are sharp or periodic, the others are suspect too.
    pub const MAX_SUSPECT_SHARE: f32 = 0.5;

    // Examples that are judged by their average.
    /// A count. The average of fewer still holds the background.
    pub const MIN_AVERAGED: usize = 6;
    /// Of each. On a ward the forehead's electrodes often lie high, and then half of a blink gets to the next.
    pub const MAX_LID_FALLOFF: f32 = 0.75;
    /// Of each: by how much it may exceed the limits on the field far from the eyes.
    pub const MAX_LID_EXCESS: f32 = 0.05;
    /// As a share of the peak. Sharp waves, K-complexes and a newborn's frontal transients open downwards.
    pub const MAX_DIP_BEFORE: f32 = 0.2;
    /// The same share after the peak, where an amplifier's recovery gives some.
    pub const MAX_DIP_AFTER: f32 = 0.4;
    /// As a share of the dip after the peak. An amplifier that rings leaves less before it.
    pub const MAX_RINGING_BEFORE: f32 = 0.5;
    /// From half of the height to the peak. A spike is quicker, and a slow wave slower.
    pub const RISE_S: Range<f32> = 0.025..0.09;
    /// The usual change from one gap to the next, as a share of the gap. Periodic discharges have less.
    pub const MIN_UNEVENNESS: f32 = 0.2;
    /// As a share of the forehead's wave. Cortex gives an eye lead less, so with this much fewer examples do. The shape
    /// is still needed, since a lead that is not plugged in shows the reference.
    pub const MIN_IN_EYE_LEADS: f32 = 1.0;

    // All the waves in the eyes' signal.
    /// In standard deviations of that signal, so that no peak of the background counts.
    pub const MIN_HEIGHT: f32 = 4.0;
    /// A smaller wave may be the filter's own ringing.
    pub const MIN_SHARE_OF_EXAMPLES: f32 = 0.15;
    /// The eyes' power over what they do not explain in most channels. With less, something else goes on too.
    pub const MIN_DOMINANCE: f32 = 4.0;
    /// The same ratio between the two sides, where the background may account for half.
    pub const MIN_SIDE_DOMINANCE: f32 = 12.0;
    /// Of the eyes' power. With this much between the sides, a wave is one-sided and so not the eyes'.
    pub const MIN_ASYMMETRY_SHARE: f32 = 0.05;
    /// It must also have this many times the usual power between the sides.
    pub const MIN_ASYMMETRY_RATIO: f32 = 20.0;
    /// A wave under this share of a removed one beside it is a lobe of that.
    pub const MAX_LOBE_SHARE: f32 = 0.6;
    /// The same share for a wave that has the eyes' field.
    pub const MAX_SUSPECT_LOBE_SHARE: f32 = 1.5;
    /// Beyond the examples' and what the background explains. A wave that lies further back may be cerebral.
    pub const MAX_EXTRA_FALLOFF: f32 = 0.14;
    /// The same where its shape is suspect, since only the field can clear it.
    pub const MAX_EXTRA_FALLOFF_IF_SUSPECT: f32 = 0.085;
    /// The same for a very sharp wave. The lid's own muscle can add a spike to a blink.
    pub const MAX_EXTRA_FALLOFF_IF_SHARP: f32 = 0.07;
    /// In standard deviations of the background: how much of it is allowed for before a field is suspect.
    pub const SUSPECT_SLACK: f32 = 0.8;
    /// The same before it may be cerebral.
    pub const CEREBRAL_SLACK: f32 = 1.3;
    /// This many waves in a row are suspect, since frontal delta is rhythmic.
    pub const MIN_RHYTHMIC_WAVES: usize = 5;
    /// This many are always left in.
    pub const MIN_LONG_RUN_WAVES: usize = 8;
    /// Waves that lie further apart are no delta rhythm.
    pub const MAX_RHYTHMIC_SPACING_S: f64 = 0.75;
    /// Slope over size. A slower wave is suspect.
    pub const MIN_STEEPNESS_HZ: f32 = 11.0;
    /// In times the sharp part that is allowed. With more, a spike surely comes with the wave.
    pub const MAX_SUSPECT_SHARPNESS: f32 = 1.6;

    // The shape of a wave.
    /// In standard deviations of the fast activity around it. A twitch of muscle lasts longer than a spike.
    pub const MIN_SHARP_HEIGHT: f32 = 4.0;
    /// The weaker side over the mean of both. A spike is as even as its slow wave, and a twitch is not.
    pub const MIN_SHARP_EVENNESS: f32 = 0.6;
    /// Neighbouring waves of a rhythm differ in size by less than this.
    pub const MAX_SIZE_FACTOR: f32 = 2.5;
    /// The same for their spacing.
    pub const MAX_SPACING_FACTOR: f32 = 1.3;
    /// Of a negative wave. With a larger positive lobe beside it, it may be a blink that rings.
    pub const MAX_OPPOSITE_SHARE: f32 = 0.75;
    /// As a share of the average's size. A shallower trough is noise.
    pub const MIN_TROUGH: f32 = 0.2;
    /// The same share. An average that rises this far first opens upwards, as a blink does.
    pub const MIN_OPENING: f32 = 0.3;
    /// The same share. A larger rise just before the trough starts a ringing blink.
    pub const MAX_LEAD_IN: f32 = 0.1;
    /// The same share. Before a shallower trough, such a rise is more likely alpha.
    pub const MIN_RINGING_TROUGH: f32 = 0.5;
    /// As a share of the first trough. A deeper one later is an amplifier's ringing.
    pub const MAX_LATER_TROUGH: f32 = 0.75;

    // The waves that are left in.
    /// In µV. A smaller one is not worth a line in the list.
    pub const MIN_LISTED_SIZE: f32 = 35.0;
    /// In µV. A wave that the sure events change by more cannot be called left in.
    pub const MAX_CHANGE: f32 = 15.0;
    /// Waves whose fields correlate this well are subtracted as one source.
    pub const MIN_SOURCE_LIKENESS: f32 = 0.85;
}
