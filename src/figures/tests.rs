use super::*;
use crate::guard::Guard;
use crate::recording::{Segment, Timeline};
use crate::report::Shape;
use crate::testing::{recording, sine};
use crate::{Decomposition, FitSettings, Progress};

fn mixture() -> Recording {
    let weights = [[3.0, 1.0], [1.0, 2.0]];
    recording(&["=Fp1", "眼電位"], 100.0, 2000, |i, t| {
        weights[i][0] * sine(3.1, t) + weights[i][1] * (1.3 * t).fract()
    })
}

fn traces(recording: &Recording, span_s: Range<f64>) -> Figure {
    let charts = (0..2).map(|index| Chart::of_channel(recording, index, &span_s, "=A", Ink::Text));
    Figure::over_time("Traces", &span_s, charts.collect())
}

#[test]
fn every_format_has_the_chosen_size_and_the_data_is_exact() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |name: &str| -> crate::Result<Vec<u8>> {
        traces(&mixture(), 1.0..2.0).save(&folder.path().join(name), [127.0, 50.8], &Guard::default())?;
        Ok(std::fs::read(folder.path().join(name))?)
    };
    let text = |name: &str| String::from_utf8_lossy(&saved(name).unwrap()).into_owned();
    let svg = text("a.svg");
    roxmltree::Document::parse(&svg).unwrap();
    for part in [r#"width="127mm" height="50.8mm""#, ">Time [s]<", ">=Fp1 [µV]<", r#"<path aria-label="眼電位 [µV]""#]
    {
        assert!(svg.contains(part), "{part}");
    }
    assert!(text("a.pdf").contains("/MediaBox [0 0 360"));
    let png = png::Decoder::new(std::io::Cursor::new(saved("a.png").unwrap()));
    assert_eq!(png.read_info().unwrap().info().size(), (1500, 600));
    let csv = text("a.csv");
    assert_eq!(csv.lines().next().unwrap(), "Time [s],'=A: =Fp1 [µV],'=A: 眼電位 [µV]");
    let values = csv.lines().skip(1).map(|line| line.split(',').nth(1).unwrap().parse::<f64>().unwrap());
    assert_eq!(Vec::from_iter(values), mixture().channels[0].values()[100..200]);
    assert!(saved("a.jpg").unwrap_err().to_string().contains(".svg, .pdf or .png"));
}

#[test]
fn a_trace_breaks_at_a_gap_and_a_long_one_keeps_its_spike() {
    let mut long = recording(&["Cz"], 100.0, 200_000, |_, t| if t == 700.01 { 9.0 } else { 0.0 });
    long.timeline =
        Timeline::new(vec![Segment { stored_s: 0.0, clock_s: 0.0 }, Segment { stored_s: 1000.0, clock_s: 1500.0 }]);
    let series = Series::trace("Cz", Ink::Text, &long, 0, &(0.0..2500.0));
    assert_eq!(series.name, "Cz (extremes of each 10 samples)");
    assert!(series.points().contains(&[700.0, 9.0]));
    assert_eq!(series.points().iter().filter(|point| point[1].is_nan()).count(), 1);
}

#[test]
fn the_axes_of_pca_are_at_right_angles_and_those_of_ica_are_the_mixing_columns() {
    let (mixed, progress) = (mixture(), Progress::default());
    let settings = FitSettings { highpass_hz: Some(0.0), ..FitSettings::default() };
    let fit = Decomposition::fit(&mixed, &settings, &progress).unwrap();
    for (fit, name) in [(None, "FastICA axis 1"), (Some(&fit), "IC1 of SOBI")] {
        let figure = Figure::of_scatter(&mixed, fit, [0, 1].map(Signal::Channel), &progress).unwrap();
        let Body::Charts(_, charts) = figure.body else { panic!() };
        let series = &charts[0].series;
        let slopes = Vec::from_iter(
            series[1..].iter().map(Series::points).map(|ends| (ends[1][1] - ends[0][1]) / (ends[1][0] - ends[0][0])),
        );
        assert_eq!(series[3].name, name);
        assert!((slopes[0] * slopes[1] + 1.0).abs() < 1e-4, "{slopes:?}");
        assert!((slopes[2] - 1.0 / 3.0).abs() < 0.02 && (slopes[3] - 2.0).abs() < 0.3, "{slopes:?}");
    }
}

#[test]
fn flat_missing_and_cramped_plots_are_drawn_with_finite_shapes() {
    let odd = recording(&["Flat", "Missing"], 100.0, 200, |i, _| [5.0, f64::NAN][i]);
    let progress = Progress::default();
    assert!(Figure::of_scatter(&odd, None, [0, 1].map(Signal::Channel), &progress).is_err());
    let mut figures =
        vec![traces(&odd, 0.0..2.0), traces(&odd, 5.0..6.0), Figure::over_time("None", &(0.0..1.0), Vec::new())];
    figures.push(Figure::of_scatter(&odd, None, [Signal::Channel(0); 2], &progress).unwrap());
    let fit = Decomposition::fit(&mixture(), &FitSettings::default(), &progress).unwrap();
    figures.extend(fit.tables(&progress).unwrap().iter().map(Figure::of_table));
    for (figure, size) in figures.iter().flat_map(|figure| [[600.0, 400.0], [30.0, 10.0]].map(|size| (figure, size))) {
        let shapes: Vec<Shape> = figure.drawing(size).shapes;
        assert!(!["NaN", "inf"].iter().any(|word| format!("{shapes:?}").contains(word)), "{}", figure.title);
    }
}
