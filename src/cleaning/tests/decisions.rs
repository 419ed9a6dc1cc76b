//! The user's word changes the events that it is about and nothing else, and stored findings repeat the result.

use std::sync::Arc;

use super::*;
use crate::cleaning::{Decision, Decisions, Pass, Proposal};
use crate::testing::largest_difference;

impl Cleaned {
    fn overruled(&self, kind: Kind, event: Option<usize>, decision: Decision) -> Eeg {
        let entry = self.cleaning.entries.iter().find(|entry| entry.kind() == kind).unwrap();
        let mut decisions = Decisions::default();
        decisions.set(&entry.group, event, decision);
        Self::from(Cleaning::decided(self.cleaning.proposal.clone(), &decisions, &Default::default(), &[])).eeg()
    }
}

fn noisy() -> Eeg {
    let others = Eeg::clenches().plus(&Eeg::hum(50.0)).plus(&Eeg::pops("P3")).plus(&Eeg::heartbeat());
    Eeg::background(1).plus(&Eeg::blinks()).plus(&others)
}

#[test]
fn a_kept_blink_comes_back_whole_and_brings_no_hum_and_no_other_blink() {
    let cleaned = Cleaned::of(&noisy().recording());
    let back = cleaned.overruled(Kind::Blink, Some(3), Decision::Keep).minus(&cleaned.eeg());
    let near = signal(|time_s| f64::from((time_s - BLINK_TIMES_S[3]).abs() < 1.5));
    let blink: Vec<f64> = Eeg::blinks().0[0].iter().zip(&near).map(|(value, near)| value * near).collect();
    assert!(largest_difference(&back.0[0], &blink) < 25.0, "{}", largest_difference(&back.0[0], &blink));
    assert!(back.0.iter().all(|row| row.iter().zip(&near).all(|(value, near)| *near == 1.0 || value.abs() < 1e-3)));
    assert!(back.product(&Eeg::hum(50.0)).abs() < 1e-4 * Eeg::hum(50.0).product(&Eeg::hum(50.0)));
}

#[test]
fn keeping_every_group_gives_the_recording_back() {
    let cleaning = Cleaned::of(&noisy().recording()).cleaning;
    assert!(cleaning.entries.len() >= 5);
    let mut decisions = Decisions::default();
    cleaning.entries.iter().for_each(|entry| decisions.set(&entry.group, None, Decision::Keep));
    assert!(
        Cleaned::from(Cleaning::decided(cleaning.proposal, &decisions, &Default::default(), &[])).eeg().0 == noisy().0
    );
}

#[test]
fn doubtful_waves_stay_until_the_user_removes_them() {
    let waves = Eeg::source(&cortical("Fp1 Fp2"), 200.0, &train(&EVENT_TIMES_S, spike_and_wave));
    let truth = Eeg::background(1);
    let cleaned = Cleaned::of(&truth.plus(&Eeg::blinks()).plus(&waves).recording());
    let kept = |eeg: Eeg| eeg.minus(&truth).product(&waves) / waves.product(&waves);
    assert!(kept(cleaned.eeg()) > 0.97);
    let after = kept(cleaned.overruled(Kind::FrontalWave, None, Decision::Remove));
    assert!(after < 0.35, "{after}");
}

#[test]
fn stored_findings_give_the_same_samples_and_are_not_found_anew() {
    let recording = noisy().with_lead("ECG", 1000.0, &ecg());
    let cleaned = Cleaned::of(&recording);
    let text = serde_json::to_string(&cleaned.cleaning.proposal.to_store()).unwrap();
    let restored = |recording: &Recording| {
        let stored: Vec<crate::cleaning::Stored> = serde_json::from_str(&text).unwrap();
        let pass = Pass { recording, modality: Modality::Eeg, focus_s: None, progress: &Progress::default() };
        let proposal = Arc::new(Proposal::of_pass(&pass, Cleaner::all_for(Modality::Eeg), Some(&stored)).unwrap());
        Cleaned::from(Cleaning::decided(proposal, &Decisions::default(), &Default::default(), &[]))
    };
    assert!(restored(&recording).eeg().0 == cleaned.eeg().0);
    // No rule would find a blink here.
    let calm = Eeg::background(1).with_lead("ECG", 1000.0, &ecg());
    assert_eq!(restored(&calm).events(Kind::Blink).len(), BLINK_TIMES_S.len());
}
