//! What MNE and EEGLAB make of an export is what Demix saw.

use super::carried::through;
use super::sample;
use crate::recording::{Channel, Coil};
use crate::{ChannelKind, Recording};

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
