//! The folder that a batch fills from a BIDS dataset: the same tree, with `desc-clean` in the name of each result.

mod positions;
mod side_files;

use std::fs;
use std::path::{Component, Path, PathBuf};

use serde_json::{Value, json};

use crate::error::{ensure, invalid};
use crate::formats::bids::{self, DESCRIPTION, Name};
use crate::formats::{Format, save_text};
use crate::guard::Guard;
use crate::{Error, Recording, Result};
use side_files::SideFiles;

const PROGRAM: &str = "Demix";
/// The source's name in the links to its files.
const SOURCE: &str = "source";
/// Records, reports and the summary, for which BIDS has no names.
const IGNORED: [&str; 4] = ["*.demix", "*.html", "summary.csv", "summary-*.csv"];

pub struct Derivative {
    dataset: PathBuf,
    folder: PathBuf,
}

/// The formats that BIDS allows and Demix writes. The first is for an input in any other.
fn formats_for(data_type: &str) -> &'static [Format] {
    match data_type {
        "meg" => &[Format::Fif],
        "emg" => &[Format::Bdf, Format::Edf],
        "ieeg" => &[Format::BrainVision, Format::Edf, Format::Eeglab],
        _ => &[Format::BrainVision, Format::Edf, Format::Bdf, Format::Eeglab],
    }
}

/// With links followed, as far as the path exists.
fn real(path: &Path) -> Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let resolved = |known: &Path| Some(fs::canonicalize(known).ok()?.join(path.strip_prefix(known).ok()?));
    let mut real = PathBuf::new();
    for part in path.ancestors().find_map(resolved).unwrap_or(path.clone()).components() {
        if part == Component::ParentDir { _ = real.pop() } else { real.push(part) }
    }
    Ok(real)
}

fn with_slashes<'a>(parts: impl Iterator<Item = Component<'a>>) -> String {
    Vec::from_iter(parts.map(|part| part.as_os_str().to_string_lossy())).join("/")
}

/// How the derivative refers to a file of its source.
fn link(dataset: &Path, file: &Path) -> String {
    format!("bids:{SOURCE}:{}", with_slashes(file.strip_prefix(dataset).unwrap_or(file).components()))
}

fn save_json(path: &Path, guard: &Guard, value: &Value) -> Result<()> {
    save_text(path, guard, &format!("{value:#}\n"))
}

impl Derivative {
    /// `None` unless the one input is a dataset.
    pub fn of(inputs: &[PathBuf], folder: &Path) -> Option<Self> {
        let [dataset] = inputs else { return None };
        bids::is_dataset(dataset).then(|| Self { dataset: dataset.clone(), folder: folder.into() })
    }

    /// Makes the folder and describes it, if it is a place for a derivative.
    pub fn begin(&self, is_anonymous: bool, guard: &Guard) -> Result<()> {
        ensure!(
            !is_anonymous,
            "a BIDS derivative repeats the names and side files of its dataset, so Demix cannot make it anonymous"
        );
        let (dataset, folder) = (real(&self.dataset)?, real(&self.folder)?);
        let remedy = format!("choose a folder such as {}", self.dataset.join("derivatives").join("demix").display());
        let is_apart = folder
            .strip_prefix(&dataset)
            .ok()
            .is_none_or(|inner| inner.parent().is_some_and(|own| own.starts_with("derivatives")));
        ensure!(is_apart, "the results would lie among the dataset's own files; {remedy}");
        let path = self.folder.join(DESCRIPTION);
        let earlier = if path.exists() {
            Some(Value::from(bids::read_json(&path).map_err(|error| error.reading(&path))?))
        } else {
            None
        };

        let shared = dataset.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
        let up = folder.components().skip(shared).map(|_| Component::ParentDir);
        let way_back = with_slashes(up.filter(|_| shared > 0).chain(dataset.components().skip(shared)));
        if let Some(earlier) = earlier {
            let is_own = earlier["GeneratedBy"][0]["Name"] == PROGRAM && earlier["DatasetLinks"][SOURCE] == way_back;
            ensure!(is_own, "{} holds another dataset, or the results of another; {remedy}", self.folder.display());
        }
        let source_path = self.dataset.join(DESCRIPTION);
        let source = bids::read_json(&source_path).map_err(|error| error.reading(&source_path))?;
        let mut description = json!({
            "Name": format!("{}, cleaned by {PROGRAM}", source.get("Name").and_then(Value::as_str).unwrap_or("A dataset")),
            "BIDSVersion": "1.11.0",
            "DatasetType": "derivative",
            "GeneratedBy": [{ "Name": PROGRAM, "Version": env!("CARGO_PKG_VERSION") }],
            "DatasetLinks": { SOURCE: way_back },
        });
        // The events that are carried over may have HED tags.
        for (key, value) in ["License", "HEDVersion"].into_iter().filter_map(|key| Some((key, source.get(key)?))) {
            description[key] = value.clone();
        }
        fs::create_dir_all(&self.folder).map_err(|error| Error::from(error).writing(&self.folder))?;
        save_json(&path, guard, &description)?;
        let path = self.folder.join(".bidsignore");
        let held = fs::read_to_string(&path).unwrap_or_default();
        let lines = held.lines().filter(|line| !IGNORED.contains(line)).chain(IGNORED);
        save_text(&path, guard, &lines.map(|line| format!("{line}\n")).collect::<String>())
    }

    /// `format` is what the user asked for.
    pub fn output_for(&self, input: &Path, format: Option<Format>) -> Option<PathBuf> {
        let mut name = Name::of_recording(input)?;
        let allowed = formats_for(&name.suffix);
        let format = format.or(Format::of_path(input).ok().filter(|own| allowed.contains(own))).unwrap_or(allowed[0]);
        let label = name.get("desc").map_or("clean".into(), |earlier| format!("{earlier}Clean"));
        name.entities.retain(|(key, _)| key != "desc" && key != "split");
        name.entities.push(("desc".into(), label));
        let place = self.folder.join(input.strip_prefix(&self.dataset).ok()?);
        Some(place.with_file_name(name.with_ending(&format!("{}.{}", name.suffix, format.extension()))))
    }

    /// Reads what must go with the result, and makes its folder.
    pub fn prepare(&self, input: &Path, output: &Path, raw: &Recording) -> Result<SideFiles> {
        let name = Name::of_recording(output).ok_or_else(|| invalid!("it has no BIDS name"))?;
        let (format, allowed) = (Format::of_path(output)?, formats_for(&name.suffix));
        let names = crate::words::list(allowed.iter().map(|own| own.extension()));
        ensure!(
            allowed.contains(&format),
            "BIDS does not allow .{} for {}; choose among {names}",
            name.extension,
            name.suffix
        );
        ensure!(
            raw.rate_groups().len() <= 1 || matches!(format, Format::Edf | Format::Bdf),
            "its channels have several rates, which only EDF and BDF hold in one file"
        );
        let side_files = SideFiles::read(self, input, output, name)?;
        let folder = output.parent().unwrap_or(&self.folder);
        fs::create_dir_all(folder).map_err(|error| Error::from(error).writing(folder))?;
        Ok(side_files)
    }
}
