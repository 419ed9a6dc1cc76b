//! Sensor positions from EEGLAB's `.locs` and `.ced`, BESA's `.sfp`, ASA's `.elc`, or a table such as BIDS's electrodes file.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::assemble::to_metres;
use super::format::extension;
use super::text;
use crate::error::ensure;
use crate::guard::Guard;
use crate::recording::{Coil, HEAD_RADIUS_M};
use crate::{Result, words};

const NAME_TITLES: &[&str] = &["name", "label", "labels", "channel", "electrode", "sensor"];

/// By label.
pub type Positions = BTreeMap<String, Placement>;
type Points = BTreeMap<String, [f64; 3]>;

/// x to the subject's right, y to the nose, z up.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Placement {
    Point([f64; 3]),
    /// A magnetic sensor, and the direction of the field that it measures.
    Directed {
        position: [f64; 3],
        direction: [f64; 3],
    },
}

impl Placement {
    pub fn position_m(self) -> [f64; 3] {
        let (Self::Point(position) | Self::Directed { position, .. }) = self;
        position
    }

    pub fn coil(self) -> Option<Coil> {
        let Self::Directed { direction, .. } = self else { return None };
        Coil::along(direction)
    }
}

pub fn read_positions(path: &Path, guard: &Guard) -> Result<Positions> {
    text::read_input(path, guard)
        .and_then(|text| placements(&text, &extension(path)))
        .map_err(|error| error.reading(path))
}

/// A table of nothing but x, y and z gets the numbers of its rows for names.
fn with_row_numbers(text: &str) -> Option<String> {
    let is_used = |line: &&str| !line.is_empty() && !line.starts_with(['#', '%']);
    let rows: Vec<Vec<String>> = text.split(['\n', '\r']).map(str::trim).filter(is_used).map(cells).collect();
    let first = Vec::from_iter(rows.first()?.iter().map(String::as_str));
    let has_titles = column(&first, &["x", "y", "z"]) == Some(0) && column(&first, NAME_TITLES).is_none();
    let is_bare = first.len() == 3 && point(&first, [0, 1, 2]).is_some();
    let named = |(number, row): (usize, &Vec<String>)| match number {
        0 => format!("name\t{}\n", row.join("\t")),
        _ => format!("{number}\t{}\n", row.join("\t")),
    };
    (has_titles || is_bare).then(|| (usize::from(is_bare)..).zip(&rows).map(named).collect())
}

fn placements(text: &str, extension: &str) -> Result<Positions> {
    let numbered = with_row_numbers(text);
    let text = numbered.as_deref().unwrap_or(text);
    let directions = directions(text);
    let place = |(label, position): (String, [f64; 3])| match directions.get(&label) {
        Some(&direction) => (label, Placement::Directed { position, direction }),
        None => (label, Placement::Point(position)),
    };
    Ok(parse(text, extension)?.into_iter().map(place).collect())
}

/// From a table's columns nx, ny and nz, if it has them.
fn directions(text: &str) -> Points {
    let rows: Vec<Vec<String>> = text.split(['\n', '\r']).map(|line| cells(line.trim())).collect();
    let rows: Vec<Vec<&str>> = rows.iter().map(|row| row.iter().map(String::as_str).collect()).collect();
    let header = rows.iter().find_map(|row| {
        let axes = [column(row, &["nx"])?, column(row, &["ny"])?, column(row, &["nz"])?];
        Some((column(row, NAME_TITLES).unwrap_or(0), axes))
    });
    let Some((name, axes)) = header else { return Points::new() };
    rows.iter().filter_map(|row| Some(((*row.get(name)?).to_owned(), point(row, axes)?))).collect()
}

fn column(row: &[&str], titles: &[&str]) -> Option<usize> {
    let is_titled = |cell: &&str| {
        let word = cell.split([' ', '_']).next().unwrap_or_default();
        titles.iter().any(|title| word.eq_ignore_ascii_case(title))
    };
    row.iter().position(is_titled)
}

fn cells(line: &str) -> Vec<String> {
    let unquoted: String = line.split('"').step_by(2).collect();
    let delimiter = [b'\t', b';', b','].into_iter().find(|&delimiter| unquoted.contains(char::from(delimiter)));
    super::table::split_line(line, delimiter.unwrap_or(b' '))
}

fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('\u{2212}', "-").parse().ok().filter(|value: &f64| value.abs() < 1e9)
}

fn point(cells: &[&str], columns: [usize; 3]) -> Option<[f64; 3]> {
    let [x, y, z] = columns.map(|column| number(cells.get(column)?));
    Some([x?, y?, z?])
}

fn parse(text: &str, extension: &str) -> Result<Points> {
    let lines =
        text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', '%']));
    let lines: Vec<&str> = lines.collect();
    let positions: Points = match extension {
        "locs" | "loc" => lines.iter().filter_map(|line| polar(&line.split_whitespace().collect::<Vec<_>>())).collect(),
        "elc" => sections(&lines),
        _ if extension == "ced" || lines.iter().take(5).any(|line| line.to_lowercase().contains("sph_theta")) => {
            // EEGLAB's X points to the nose and its Y to the left.
            table(&lines)?.into_iter().map(|(label, [x, y, z])| (label, [-y, x, z])).collect()
        }
        _ => table(&lines)?,
    };
    ensure!(
        !positions.is_empty(),
        "it holds no positions; Demix reads .locs, .ced, .sfp, .elc, and tables with name, x, y and z"
    );
    let factor = to_metres(positions.values());
    Ok(positions.into_iter().map(|(label, place)| (label, place.map(|x| x * factor))).collect())
}

/// Number, degrees clockwise from the nose, radius (0.5 is the equator), label.
fn polar(cells: &[&str]) -> Option<(String, [f64; 3])> {
    let place = from_polar(number(cells.get(1)?)?, number(cells.get(2)?)?);
    Some((cells.get(3)?.trim_end_matches('.').into(), place))
}

pub fn from_polar(degrees: f64, radius: f64) -> [f64; 3] {
    let (azimuth, from_top) = (degrees.to_radians(), radius * std::f64::consts::PI);
    [azimuth.sin() * from_top.sin(), azimuth.cos() * from_top.sin(), from_top.cos()].map(|x| x * HEAD_RADIUS_M)
}

/// Under "Positions", a point on each line, perhaps after "label :"; under "Labels", the labels in order.
fn sections(lines: &[&str]) -> Points {
    let after = |title: &'static str| lines.iter().skip_while(move |line| !line.eq_ignore_ascii_case(title)).skip(1);
    let mut labels = after("Labels").flat_map(|line| line.split_whitespace());
    let entry = |line: &&str| {
        let (own, numbers) = line.split_once(':').map_or((None, *line), |(label, rest)| (Some(label.trim()), rest));
        let place = point(&numbers.split_whitespace().collect::<Vec<_>>(), [0, 1, 2])?;
        Some((own.or(labels.next())?.to_owned(), place))
    };
    after("Positions").map_while(entry).collect()
}

fn table(lines: &[&str]) -> Result<Points> {
    let rows: Vec<Vec<String>> = lines.iter().map(|line| cells(line)).collect();
    let rows: Vec<Vec<&str>> = rows.iter().map(|row| row.iter().map(String::as_str).collect()).collect();
    let header = rows.iter().enumerate().find_map(|(place, row)| {
        let name = column(row, NAME_TITLES).unwrap_or(0);
        Some((place + 1, name, [column(row, &["x"])?, column(row, &["y"])?, column(row, &["z"])?]))
    });
    let first_point = rows.iter().position(|row| point(row, [1, 2, 3]).is_some()).unwrap_or(rows.len());
    let (first, name, columns) = header.unwrap_or((first_point, 0, [1, 2, 3]));
    let mut positions = Points::new();
    for (row, line) in rows.iter().zip(lines).skip(first) {
        let is_unknown = |&k: &usize| {
            let is_cut_short = header.is_some() && row.len() <= k && row.len() <= name + 1;
            is_cut_short
                || row.get(k).is_some_and(|cell| ["", "n/a", "nan", "na"].contains(&cell.to_lowercase().as_str()))
        };
        match row.get(name).zip(point(row, columns)) {
            Some((label, place)) => _ = positions.insert((*label).into(), place),
            None => {
                ensure!(columns.iter().any(is_unknown), "\"{}\" is not a name with x, y and z", words::excerpt(line))
            }
        }
    }
    Ok(positions)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn every_format_puts_the_right_ear_on_the_right() {
        for (extension, text) in [
            ("locs", "1\t0\t0\tCz..\n2  90  0.5  T10.\n"),
            (
                "ced",
                "Number\tlabels\ttheta\tX\tY\tZ\t\n1\tCz\t0\t0\t0\t95\t\n2\tT10\t90\t0\t-95\t0\t\n3\tECG\t\t\t\t\t\n",
            ),
            ("sfp", "Cz 0 0 9.5\nT10 9.5 0 0\n"),
            ("elc", "# ASA\nUnitPosition mm\nNumberPositions= 2\nPositions\n0 0 95\n95 0 0\nLabels\nCz\nT10\n"),
            ("elc", "Positions\nCz :\t0\t0\t95\nT10 : 95 0 0\nLabels\nCz\tT10\n"),
            ("tsv", "name\tx\ty\tz\ttype\nCz\t0\t0\t0.095\tcup\nT10\t0.095\t0\t0\tcup\nECG\tn/a\tn/a\tn/a\tcup\n"),
            ("csv", "Cap 3\r\nZ;Y;X;Label\r\n9,5;0;0;Cz\r\n0;0;9,5;\"T10\"\r\n"),
        ] {
            let found = parse(text, extension).unwrap();
            let values: Vec<f64> = [found["Cz"], found["T10"]].concat();
            assert!(
                found.len() == 2
                    && crate::testing::largest_difference(&values, &[0.0, 0.0, 0.095, 0.095, 0.0, 0.0]) < 1e-9
            );
        }
        assert!(parse("name,x,y,z\n\"Cz, \"\"new\"\"\",0,0,1\n", "csv").unwrap().contains_key("Cz, \"new\""));
        assert!(parse("name,x,y,z\nCz,0,zero,1\n", "csv").unwrap_err().to_string().contains("Cz,0,zero,1"));
    }

    #[test]
    fn a_magnetic_sensor_may_have_a_direction() {
        let text = "name,x,y,z,nx,ny,nz\r\nA,0.1,0,0,0,2,0\r\nB,0,0.1,0,,,\r\nC,0,0,0.1,0,0,0\r\n";
        let found = placements(text, "csv").unwrap();
        assert_eq!(found["A"].position_m(), [0.1, 0.0, 0.0]);
        assert_eq!(found["A"].coil().unwrap().direction, [0.0, 1.0, 0.0]);
        assert_eq!(found["B"].coil(), None);
        assert_eq!(found["C"].coil(), None);
    }

    #[test]
    fn rows_without_names_are_numbered() {
        for text in ["X (m),Y (m),Z (m)\r\n0.1,0,0\r\n0,0.1,0\r\n", "# array\n0.1 0 0\n0 0.1 0\n"] {
            assert_eq!(placements(text, "csv").unwrap()["2"].position_m(), [0.0, 0.1, 0.0]);
        }
    }

    proptest! {
        #![proptest_config(crate::testing::properties(500))]

        #[test]
        fn any_text_gives_finite_positions_or_an_error(
            text in "(Positions\n|Labels\n|name,x,y,z\n|Cz|[0-9]{1,3}|1e300|[ ,;:\t\n.-]){0,40}",
            extension in prop::sample::select(&["locs", "elc", "sfp"][..]),
        ) {
            prop_assert!(parse(&text, extension).unwrap_or_default().values().flatten().all(|x| x.is_finite()));
        }
    }
}
