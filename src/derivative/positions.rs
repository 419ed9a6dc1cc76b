//! The files of electrodes and their coordinate systems, which the runs of a session share.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{SOURCE, link};
use crate::Result;
use crate::formats::bids::{self, Name, side_files};
use crate::formats::read_input;
use crate::guard::Guard;

/// Those that apply to `input`, each with its path within the dataset and its text for the derivative.
pub fn files(dataset: &Path, input: &Path, guard: &Guard) -> Result<Vec<(PathBuf, String)>> {
    let json = |path: &Path| bids::read_json(path).map_err(|error| error.reading(path));
    let mut files = Vec::new();
    for path in side_files(input, "electrodes.tsv") {
        let legend_path = path.with_extension("json");
        let mut legend = if legend_path.is_file() { json(&legend_path)? } else { Default::default() };
        // A derivative must say what a space is.
        if Name::of(&path).is_some_and(|name| name.get("space").is_some()) {
            let system = bids::coordinate_system(&path);
            legend.entry("SpatialReference").or_insert(link(dataset, system.as_ref().unwrap_or(&path)).into());
        }
        files.extend((!legend.is_empty()).then(|| (legend_path, format!("{:#}\n", Value::from(legend)))));
        files.push((path.clone(), read_input(&path, guard).map_err(|error| error.reading(&path))?));
    }
    let subject = Name::of(input).and_then(|name| Some(format!("sub-{}/", name.get("sub")?))).unwrap_or_default();
    for path in side_files(input, "coordsystem.json") {
        let mut system = json(&path)?;
        // What it refers to stays in the source.
        system.remove("DigitizedHeadPoints");
        match system.get_mut("IntendedFor") {
            Some(Value::Array(images)) => images.iter_mut().for_each(|image| point_to_source(image, &subject)),
            Some(image) => point_to_source(image, &subject),
            None => {}
        }
        files.push((path, format!("{:#}\n", Value::from(system))));
    }
    guard.protect(files.iter().map(|(path, _)| path));
    Ok(files.into_iter().filter_map(|(path, text)| Some((path.strip_prefix(dataset).ok()?.into(), text))).collect())
}

/// Older datasets give a path from their top or from the subject's folder.
fn point_to_source(image: &mut Value, subject: &str) {
    let Value::String(path) = image else { return };
    *path = match path.strip_prefix("bids::") {
        Some(within) => format!("bids:{SOURCE}:{within}"),
        None if path.contains(':') => return,
        None if path.starts_with("sub-") || path.starts_with("derivatives/") => format!("bids:{SOURCE}:{path}"),
        None => format!("bids:{SOURCE}:{subject}{path}"),
    };
}

#[test]
fn every_way_of_naming_an_image_leads_to_the_source() {
    for path in ["bids::sub-1/anat/T1w.nii", "sub-1/anat/T1w.nii", "anat/T1w.nii"] {
        let mut image = Value::from(path);
        point_to_source(&mut image, "sub-1/");
        assert_eq!(image, "bids:source:sub-1/anat/T1w.nii");
    }
}
