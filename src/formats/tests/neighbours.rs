//! What MNE and EEGLAB make of an export is what Demix saw.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::carried::{after, holds, through};
use super::sample;
use crate::formats::mat::write::Unnamed;
use crate::recording::{Channel, Coil, IcaWeights};
use crate::{ChannelKind, Recording, Step};

#[test]
fn fif_keeps_the_types_and_directions_of_coils_also_under_other_names() {
    let tilted = Coil::along([0.0, 0.6, 0.8]).unwrap();
    let coils = [tilted, tilted.stated_as(8002, None), tilted.stated_as(6001, Some(0.05))];
    let sensor =
        |(k, coil)| Channel { coil: Some(coil), ..Channel::new(format!("S{k}"), "T", 100.0, vec![0.0, 1e-12]) };
    let original = Recording { channels: (1..).zip(coils).map(sensor).collect(), ..Recording::default() };
    let mut renamed = through(&original, "fif");
    renamed.channels.iter_mut().for_each(|channel| channel.name.insert_str(0, "a name too long for FIF "));
    for (channel, coil) in through(&renamed, "fif").channels.iter().zip(coils) {
        let found = channel.coil.unwrap();
        assert_eq!(found.stated_type, coil.stated_type);
        assert!((found.direction[1] - 0.6).abs() < 1e-6);
        assert!((found.axial_m().unwrap_or(0.0) - coil.axial_m().unwrap_or(0.0)).abs() < 1e-6);
    }
}

#[test]
fn fif_tells_an_auxiliary_input_from_a_signal_of_no_known_sort() {
    let mut original = sample();
    for (name, kind) in [("first", ChannelKind::Auxiliary), ("second", ChannelKind::Unknown)] {
        let values = original.channels[0].values();
        original.channels.push(Channel::new(name, "", 100.0, values).stated_as(Some(kind)));
    }
    let back = through(&original, "fif");
    assert_eq!([back.channels[3].kind, back.channels[4].kind], [ChannelKind::Auxiliary, ChannelKind::Unknown]);
}

#[test]
fn fif_has_a_date_before_1970_or_only_in_an_identifier() {
    let old = Recording { start: "1920-05-06T10:00:00.250".parse().ok(), ..sample() };
    assert_eq!(through(&old, "fif").start, old.start);
    let mut undated = super::written(&sample(), "fif").0;
    assert_eq!(super::opened(&undated, "fif").unwrap().start, None);
    undated[28..36].copy_from_slice(&[86_400, 0].map(i32::to_be_bytes).concat());
    assert_eq!(super::opened(&undated, "fif").unwrap().start, "1970-01-02T00:00:00".parse().ok());
}

#[test]
fn eeglab_keeps_its_reference_until_there_is_a_new_one() {
    let reference = |recording: &Recording| {
        let details = through(recording, "set").origin.eeglab.unwrap();
        [details.reference.clone(), details.channels[0][1].clone()]
    };
    let averaged = through(&after(&sample(), &[Step::Reference(Vec::new())]), "set");
    assert_eq!(reference(&averaged), ["average", "average"]);
    assert_eq!(reference(&averaged.anonymised())[0], "average");
    assert_eq!(reference(&after(&averaged, &[Step::Reference(vec!["Fp1".into()])])), ["common", "Fp1"]);
}

#[test]
fn the_classes_of_iclabel_stay_only_with_their_own_components() {
    let weights = || {
        let (unmixing, mixing) = (DMatrix::identity(1, 1), DMatrix::identity(1, 1));
        Some(Arc::new(IcaWeights {
            labels: vec!["Fp1".into()],
            unmixing,
            mixing,
            rejected: vec![],
            made_by: "".into(),
        }))
    };
    let mut labelled = through(&sample(), "set");
    let etc = Unnamed::structs(["ic_classification", "eeglabvers"], vec![[Unnamed::row([1.0]), Unnamed::text("2024")]]);
    Arc::make_mut(labelled.origin.eeglab.as_mut().unwrap()).fields.push(("etc".into(), etc.named("")));
    labelled.origin.ica = weights();
    let mut back = through(&labelled, "set");
    assert!(holds(&super::written(&back, "set").0, "ic_classification"));
    back.origin.ica = weights();
    let bytes = super::written(&back, "set").0;
    assert!(!holds(&bytes, "ic_classification") && holds(&bytes, "eeglabvers"));
}

#[test]
fn one_kind_of_channel_gets_one_unit_in_an_edf() {
    let sizes = [2e-5, 3e-3, 0.0, 4e-6];
    let electrode = |(name, size): (&str, f64)| Channel::new(name, "V", 2.0, vec![-1.234 * size, 0.987 * size]);
    let channels = ["Fz", "Cz", "Pz", "Oz"].into_iter().zip(sizes).map(electrode).collect();
    for (channel, size) in through(&Recording { channels, ..Recording::default() }, "edf").channels.iter().zip(sizes) {
        assert_eq!(channel.unit(), "uV");
        assert!((channel.values()[1] * 1e-6 - 0.987 * size).abs() <= 1e-4 * size + 1e-10);
    }
}
