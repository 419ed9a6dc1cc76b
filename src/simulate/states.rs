//! The simulated EEG, switched between two states by an M-sequence. Annotations give the state.

use std::f64::consts::TAU;

use super::random::Random;
use super::{Demo, Parts, Source};
use crate::Annotation;
use crate::classify::classifier::study::m_sequence;

/// The sequence's 63 bits once.
pub const SECONDS: u32 = 360;
const BIT_S: f64 = 5.7;
/// The brain follows a switch with this time constant.
const RESPONSE_S: f64 = 0.3;
/// What is left of the alpha rhythm's amplitude while the eyes are open.
const BLOCKED_ALPHA: f64 = 0.35;
const FLASH_HZ: f64 = 4.0;
/// The amplitudes of the flash's first harmonics, against the root mean square of the alpha rhythm under Oz.
const DRIVING: [f64; 3] = [1.3, 0.5, 0.3];

pub fn parts(demo: Demo, seconds: u32, random: &mut Random) -> Parts {
    let mut scene = super::eeg::scene(seconds, random);
    let rate_hz = scene.sensors[0].rate_hz;
    let len = scene.signal[0].course.len();
    let end_s = f64::from(seconds);
    let bits: Vec<bool> =
        m_sequence(random.between(0.0, 63.0) as usize).take((end_s / BIT_S).ceil() as usize).collect();
    let follow = |level: &mut f64, t: usize| {
        *level += (f64::from(bits[(t as f64 / rate_hz / BIT_S) as usize]) - *level) / (RESPONSE_S * rate_hz);
        Some(*level)
    };
    let levels: Vec<f64> = (0..len).scan(f64::from(bits[0]), follow).collect();
    let modulate = |source: &mut Source, off: f64, on: f64| {
        source.course.iter_mut().zip(&levels).for_each(|(x, level)| *x *= off + (on - off) * level);
    };

    // The first three rhythms are occipital alpha, the third under Oz. The first artifact is blinking.
    let names = if demo == Demo::EyeState {
        scene.signal[..3].iter_mut().for_each(|alpha| modulate(alpha, BLOCKED_ALPHA, 1.0));
        modulate(&mut scene.noise[0], 1.0, 0.0);
        ["open", "closed"]
    } else {
        scene.signal[..3].iter_mut().for_each(|alpha| modulate(alpha, 0.6, 0.5));
        let wave = |t: usize| {
            let phase = TAU * FLASH_HZ * t as f64 / rate_hz;
            (1..).zip(DRIVING).map(|(harmonic, size)| size * (f64::from(harmonic) * phase).sin()).sum()
        };
        let mut driven = Source { pattern: scene.signal[2].pattern.clone(), course: (0..len).map(wave).collect() };
        modulate(&mut driven, 0.0, 1.0);
        scene.signal.push(driven);
        ["dark", "flash"]
    };

    let time_s = |bit: usize| ((bit as f64 * BIT_S * 10.0).round() / 10.0).min(end_s);
    let span = |first: &mut usize, run: &[bool]| {
        let onset_s = time_s(*first);
        *first += run.len();
        Some(Annotation::new(onset_s, Some(time_s(*first) - onset_s), names[usize::from(run[0])]))
    };
    scene.annotations = bits.chunk_by(|a, b| a == b).scan(0, span).collect();
    // The eye lead would still blink with the eyes closed.
    scene.references.clear();
    scene.record(random)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::welch;

    #[test]
    fn the_annotated_state_holds_its_rhythm() {
        for (demo, off, on, hz) in [(Demo::EyeState, "open", "closed", 10), (Demo::Photic, "dark", "flash", 4)] {
            let recording = demo.simulate_for(60, 1).recording;
            let channel = recording.pick(&[recording.find_channel("Oz").unwrap()]);
            let power = |state: &str| {
                let own = recording.annotations.iter().filter(|annotation| annotation.text == state);
                let spans = own.map(|a| recording.timeline.samples_in(a.onset_s..a.end_s(), 256.0, 60 * 256));
                welch(&channel, &spans.collect::<Vec<_>>(), 1.0).density[0][hz]
            };
            assert!(power(on) > 3.0 * power(off), "{demo:?}");
        }
    }
}
