use proptest::prelude::*;

use super::classifier::Network;
use super::*;
use crate::Annotation;
use crate::recording::{Channel, Segment, Timeline};
use crate::testing::{gaussian_matrix, largest_difference, properties, recording, sine};

/// 60 s at 128 Hz. The state changes every 10 s, and in the odd ones A has a rhythm. Both channels share a loud noise.
fn switching() -> Recording {
    let noise = gaussian_matrix(3, 60 * 128, 1);
    let mut recording = recording(&["A", "B"], 128.0, 60 * 128, |channel, time_s| {
        let t = (time_s * 128.0).round() as usize;
        let is_on = channel == 0 && time_s as usize / 10 % 2 == 1;
        noise[(channel, t)] + 50.0 * noise[(2, t)] + 2.0 * f64::from(is_on) * sine(10.0, time_s)
    });
    recording.annotate((0..6).map(|k| Annotation::new(10.0 * k as f64, Some(10.0), ["off", "on"][k % 2])));
    recording
}

fn setup(channels: &[&str]) -> Setup {
    let settings = Settings { network: Network::Llgmn, components: 1, seed: 0 };
    Setup { channels: channels.iter().map(|&label| label.into()).collect(), settings, ..Setup::default() }
}

fn trained(recording: &Recording, setup: &Setup) -> Training {
    train(recording, None, setup, &Progress::default()).unwrap()
}

fn refusal(recording: &Recording, setup: &Setup) -> String {
    train(recording, None, setup, &Progress::default()).err().unwrap().to_string()
}

fn posteriors(model: &Model, recording: &Recording) -> Vec<f64> {
    model
        .apply(recording, &Progress::default())
        .unwrap()
        .0
        .predictions
        .iter()
        .map(|prediction| prediction.last()[0])
        .collect()
}

#[test]
fn a_bipolar_pair_or_a_cleaning_cancels_the_noise_that_hides_the_state() {
    let raw = switching();
    assert_eq!(trained(&raw, &setup(&["a-b"])).scores[0].confusion, [[30, 0], [0, 30]]);
    let difference = Inputs::find(&raw, &["A-B".into()]).unwrap().read(0..60 * 128).remove(0);
    let cleaned = raw.with_channels(vec![raw.channels[0].with_samples(difference)]);
    let scores = train(&raw, Some(&cleaned), &setup(&["A"]), &Progress::default()).unwrap().scores;
    assert!(scores[0].accuracy < 0.7, "{scores:?}");
    assert!(scores[1].accuracy == 1.0, "{scores:?}");
    assert!(scores[1].commonest == 0.5, "{scores:?}");
}

#[test]
fn a_label_column_and_markers_give_the_same_classes_as_spans() {
    let spans = switching();
    let setup = setup(&["A-B", "B"]);
    let expected = trained(&spans, &setup).decisions.predictions;

    let mut column = Recording { annotations: [].into(), ..spans.clone() };
    column.channels.push(Channel::new("class", "", 1.0, (0..60).map(|t| f64::from(t / 10 % 2)).collect::<Vec<_>>()));
    let training = trained(&column, &Setup { classes: Classes::default().or_label_column(&column), ..setup.clone() });
    assert!(training.decisions.predictions == expected);
    assert!(training.model.classes.names == ["0", "1"]);

    let annotations = spans.annotations.iter().map(|a| Annotation::new(a.onset_s, None, &a.text)).collect();
    let classes = Classes { column: None, names: vec!["off".into(), "on".into()] };
    assert_eq!(
        trained(&Recording { annotations, ..spans }, &Setup { classes, ..setup }).decisions.predictions,
        expected
    );
}

#[test]
fn no_window_crosses_a_gap_a_bad_span_or_a_missing_sample() {
    let mut recording = switching();
    let model = trained(&recording, &setup(&["A-B"])).model;
    let mut values = recording.channels[1].values();
    values[300] = f64::NAN;
    recording.channels[1] = recording.channels[1].with_samples(values);
    recording.annotate([Annotation::bad(4.5..5.5)]);
    recording.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 7.5, clock_s: 100.0 }]);
    let decisions = model.apply(&recording, &Progress::default()).unwrap().0;
    assert_eq!(decisions.starts_s[..6], [0.0, 1.0, 3.0, 6.0, 100.0, 101.0]);
    assert!(decisions.notes[0].contains("3 windows"));
    let annotation = |onset_s, for_s| Annotation::new(onset_s, Some(for_s), "predicted: off");
    assert_eq!(decisions.annotations()[..3], [annotation(0.0, 2.0), annotation(3.0, 1.0), annotation(6.0, 1.0)]);
}

#[test]
fn a_model_follows_the_unit_and_refuses_what_it_cannot_read() {
    let recording = switching();
    let progress = Progress::default();
    let model = trained(&recording, &setup(&["A-B"])).model;
    let changed = |unit: &str, factor: f64, rate_hz: f64| {
        let scaled = |c: &Channel| {
            Channel::new(&c.name, unit, rate_hz, c.values().iter().map(|x| x * factor).collect::<Vec<_>>())
        };
        recording.with_channels(recording.channels.iter().rev().map(scaled).collect())
    };
    assert!(
        largest_difference(&posteriors(&model, &recording), &posteriors(&model, &changed("mV", 1e-3, 128.0))) < 1e-9
    );
    assert!(model.apply(&recording, &progress).unwrap().1.is_none(), "the training recording gets no score");
    let (decisions, score) = model.apply(&changed("", 1e-6, 128.0), &progress).unwrap();
    assert!(decisions.notes[0].contains("outside the range"));
    assert!(score.is_some());

    let refusal = |other: Recording| model.apply(&other, &progress).err().unwrap().to_string();
    assert!(refusal(changed("uV", 1.0, 256.0)).contains("trained at 128 Hz, and this recording has 256 Hz"));
    assert!(refusal(changed("pT", 1.0, 128.0)).contains("in µV, not in pT"));
    assert!(refusal(changed("uV", 0.0, 128.0)).contains("every window of A-B is flat"));
    assert!(
        refusal(recording.with_channels(recording.pick(&[0]))).contains("reads A-B, but there is no channel \"B\"")
    );
}

#[test]
fn training_names_what_is_lacking() {
    let mut recording = switching();
    recording.annotate([Annotation::new(3.0, Some(2.0), "cough")]);
    let with = |names: &[&str]| Setup {
        classes: Classes { column: None, names: names.iter().map(|&name| name.into()).collect() },
        ..setup(&["A"])
    };
    assert!(refusal(&recording, &with(&[])).contains("\"cough\" has only 2 whole windows of 1 s"));
    assert!(refusal(&recording, &with(&["on"])).contains("at least two classes, not 1"));
    assert!(refusal(&recording, &with(&["on", "on"])).contains("named twice"));
    assert!(refusal(&recording, &with(&["on", "up"])).contains("the labels are \"cough\", \"off\", \"on\""));
    assert!(refusal(&switching(), &setup(&["A-A"])).contains("minus itself"));
    let signal = Classes { column: Some("B".into()), names: Vec::new() };
    assert!(refusal(&recording, &Setup { classes: signal, ..setup(&["A"]) }).contains("no label column"));
    assert!(
        refusal(&Recording { annotations: [].into(), ..recording }, &setup(&["A"]))
            .contains("nothing gives the classes")
    );
}

proptest! {
    #![proptest_config(properties(200))]

    #[test]
    fn a_damaged_model_is_refused_or_gives_posteriors(line in 0..330usize, other in 0..6usize) {
        let mut lines: Vec<String> = include_str!("../../tests/fixtures/classifier-v1.json").lines().map(String::from).collect();
        // Every other case falls among the first lines, which hold the sizes.
        let line = &mut lines[if other % 2 == 0 { line % 60 } else { line % 200 }];
let key = line.split_inclusive(':').next().filter(|key| key.ends_with(':'));
let comma = line.ends_with(',');
        let value = ["0", "1e308", "18446744073709551615", "-1e308", "null", "[]"][other];
        *line = format!("{}{value}{}", key.unwrap_or_default(), if comma { "," } else { "" });
        let recording = recording(&["O1"], 256.0, 1024, |_, time_s| sine(10.3, time_s));
        if let Ok((decisions, _)) = Model::parse(&lines.join("\n")).and_then(|model| model.apply(&recording, &Progress::default())) {
            prop_assert!(decisions.predictions.iter().all(|prediction| (prediction.last().iter().sum::<f64>() - 1.0).abs() < 1e-9));
        }
    }
}
