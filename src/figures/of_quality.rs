//! The figures by which a cleaning is judged.

use super::{Axis, Body, Chart, Figure, Series, Style};
use crate::detect::Averaged;
use crate::quality::{Cursors, Quality};
use crate::report::{Ink, Point, draw_cursors, largest};

const VERSIONS: [(&str, Ink); 2] = [("Before", Ink::Weak), ("After", Ink::After)];

/// Of a drawing that fills a figure of the usual size.
const SIZE: Point = [600.0, 340.0];

impl Figure {
    pub fn of_array(quality: &Quality, averaged: &Averaged) -> Self {
        Self::new(
            "Beat on the array",
            Body::Drawn(quality.array_plot(averaged, SIZE), butterflies(quality, averaged).cells()),
        )
    }

    pub fn of_intervals(quality: &Quality, averaged: &Averaged, cursors: &Cursors) -> Self {
        let mut drawing = quality.interval_plot(averaged, SIZE);
        draw_cursors(&mut drawing, &quality.interval_axes(averaged, SIZE), cursors);
        Self::new("Intervals", Body::Drawn(drawing, butterflies(quality, averaged).cells()))
            .noting(format!("{}.", cursors.describe()))
    }

    pub fn of_field(quality: &Quality, averaged: &Averaged, moment: &str, column: usize, has_arrows: bool) -> Self {
        let drawing = quality.field_plot(averaged, moment, column, has_arrows, [420.0, SIZE[1]]);
        Self::new("Field map", Body::Drawn(drawing, map_cells(quality, averaged, column)))
    }

    pub fn of_sensors(quality: &Quality) -> Self {
        let rows =
            quality.array.sensors.iter().map(|sensor| vec![sensor.name.clone(), quality.format_noise(sensor.noise)]);
        let cells = [vec!["Sensor".into(), format!("Noise [{}]", quality.noise_unit().0)]].into_iter().chain(rows);
        Self::new("Sensors", Body::Drawn(quality.sensor_plot(SIZE), cells.collect()))
    }

    pub fn of_quality(quality: &Quality, averaged: Option<&Averaged>, per_sensor: &[f64]) -> Vec<Self> {
        let mut figures = Vec::from_iter(averaged.into_iter().flat_map(|averaged| of_average(quality, averaged)));
        let spectra = quality.spectra.iter().zip(VERSIONS).map(|(spectrum, (name, ink))| {
            let bins = spectrum.values.iter().enumerate().skip(1);
            Series::line(name, ink, bins.map(|(bin, &value)| [bin as f64 * spectrum.step_hz, value]))
        });
        let drawn = quality.spectrum_axes([1.0; 2]);
        let y = Axis::from(format!("Spectral density [{}]", quality.spectra[0].unit)).logarithmic(true).over(drawn.y);
        let subject = if quality.is_cardiac && quality.averaged.is_some() { "Noise spectrum" } else { "Spectrum" };
        let marks = [("cooler", "Cooler", Ink::Removed), ("mains", "Mains", Ink::Mark)].map(|(source, name, ink)| {
            let lines = quality.lines.lines.iter().filter(|line| line.source == source);
            let points = lines.filter_map(|line| Some([line.frequency_hz, quality.spectra[0].at(line.frequency_hz)?]));
            Series::line(name, ink, points).styled(Style::Dots(2.0))
        });
        let series = spectra.chain(marks.into_iter().filter(|own| !own.points().is_empty()));
        figures.push(Self::chart(subject, Axis::from("Frequency [Hz]").over(drawn.x), y, series.collect()));

        let title = quality.per_sensor_title();
        let bars = Series::counted(title, Ink::After, per_sensor.iter().copied()).styled(Style::Bars);
        let (x, y) = (Axis::named(quality.names.clone()), Axis::of("Root mean square", &quality.unit));
        figures.push(Self::chart(format!("{title}, by channel"), x, y, vec![bars]));
        figures
    }
}

fn butterflies(quality: &Quality, averaged: &Averaged) -> Figure {
    let butterfly = |(average, (version, ink)): (&nalgebra::DMatrix<f64>, (&str, Ink))| {
        let series = average.row_iter().zip(&quality.names).map(|(row, name)| {
            let points = row.iter().enumerate().map(|(column, &value)| [1000.0 * averaged.time_s(column), value]);
            Series::line(name, ink, points).styled(Style::Line(0.9)).among(version)
        });
        Chart::new(Axis::of(version, &quality.unit), series.collect())
    };
    let charts = [&averaged.before, &averaged.after].into_iter().zip(VERSIONS).map(butterfly).collect();
    Figure::new(format!("Averaged {}", quality.event_name()), Body::Charts("Time [ms]".into(), charts))
}

fn map_cells(quality: &Quality, averaged: &Averaged, column: usize) -> Vec<Vec<String>> {
    let mut cells = vec![Vec::from_iter([String::new()].into_iter().chain(quality.names.clone()))];
    for (map, (version, _)) in averaged.maps(column).iter().zip(VERSIONS) {
        cells
            .push([Axis::of(version, &quality.unit).label].into_iter().chain(map.iter().map(f64::to_string)).collect());
    }
    cells
}

fn of_average(quality: &Quality, averaged: &Averaged) -> Vec<Figure> {
    let maps = averaged.peaks.iter().map(|&(peak, column)| {
        let strongest = quality.unit.format(largest(&averaged.maps(column).concat()), 2);
        let drawing = quality.map_pair(averaged, peak, column, [420.0, 250.0]).with_colour_bar(&strongest);
        Figure::new(format!("Maps at {peak}"), Body::Drawn(drawing, map_cells(quality, averaged, column)))
    });
    [butterflies(quality, averaged)].into_iter().chain(maps).collect()
}
