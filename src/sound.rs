//! The cocktail party: files as the channels of one recording, mixed by a matrix, and signals made audible.

use std::path::{Path, PathBuf};

use nalgebra::DMatrix;

use crate::dsp::Mixture;
use crate::error::{ensure, invalid};
use crate::recording::{Origin, computed_together, read_block};
use crate::{Channel, Progress, ReadOptions, Recording, Result, Saved, words};

/// Players refuse lower rates, so a slower signal is sped up to this.
const LOWEST_RATE_HZ: f64 = 8000.0;
const LONGEST_S: f64 = 120.0;
const PEAK: f64 = 0.9 * 32_768.0;

/// Their channels side by side, as long as the shortest. Integer sounds are taken against their full scale.
pub fn join_files(paths: &[PathBuf], options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let mut joined = Recording::default();
    for path in paths {
        let file = Recording::open(path, options, progress)?;
        ensure!(file.duration_s() > 0.0, "{} holds no signal", path.display());
        ensure!(
            !file.timeline.has_gaps(),
            "{} has gaps, so its samples have no place beside the others",
            path.display()
        );
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        for channel in &file.channels {
            let rate_hz = joined.channels.first().unwrap_or(channel).rate_hz;
            ensure!(
                channel.rate_hz == rate_hz,
                "{} has {} Hz and the first channel {rate_hz} Hz; resample it with demix convert --resample",
                path.display(),
                channel.rate_hz
            );
            let mut own = channel.clone();
            if let Some(bits) = file.origin.sound_bits {
                let gain = DMatrix::from_element(1, 1, 2f64.powi(1 - i32::from(bits)));
                own = own.with_samples(Mixture::new(vec![own.clone()], gain).into_samples().remove(0));
            }
            if file.origin.format == "WAV" || joined.channels.iter().any(|other| other.name == own.name) {
                own.name = if file.channels.len() == 1 { stem.to_string() } else { format!("{stem} {}", own.name) };
            }
            joined.channels.push(own);
        }
        joined.origin.companions.extend(file.origin.files());
        joined.origin.open_files.extend(file.origin.open_files);
    }
    let len = joined.channels.iter().map(Channel::len).min().ok_or_else(|| invalid!("name at least one file"))?;
    if joined.channels.iter().any(|channel| channel.len() > len) {
        let whole = joined.channels.clone();
        joined.notes.push(format!(
            "The files are cut to the shortest, which lasts {}.",
            words::duration(len as f64 / whole[0].rate_hz)
        ));
        let cut = computed_together(whole.len(), len, move |range| read_block(&whole, range));
        joined.channels =
            joined.channels.iter().zip(cut).map(|(channel, samples)| channel.with_samples(samples)).collect();
    }
    Ok(joined)
}

/// X = A S. The matrix has a column for each of the sources, which share a rate and a length.
pub fn mixed(sources: &Recording, matrix: &DMatrix<f64>) -> Result<Recording> {
    let count = sources.channels.len();
    ensure!(
        matrix.ncols() == count,
        "each row of the matrix needs {}, one for each of {}",
        words::count(count, "number"),
        sources.names(0..count)
    );
    let first = &sources.channels[0];
    ensure!(
        sources.channels.iter().all(|own| own.unit == first.unit),
        "the sources have different units, so they cannot be added"
    );
    let sums = Mixture::new(sources.channels.clone(), matrix.clone()).into_samples();
    let channels = (1..)
        .zip(sums)
        .map(|(number, samples)| Channel::new(format!("Mixture {number}"), first.unit(), first.rate_hz, samples));
    Ok(sources.with_channels(channels.collect()))
}

/// Each microphone is nearest to one source, and each row adds up to 1, so that no sum is clipped.
pub fn usual_matrix(count: usize) -> DMatrix<f64> {
    let weight = |row: usize, column: usize| 0.7f64.powi(((column + count - row) % count) as i32);
    let sum: f64 = (0..count).map(|column| weight(0, column)).sum();
    DMatrix::from_fn(count, count, |row, column| (100.0 * weight(row, column) / sum).floor() / 100.0)
}

/// One channel from `start_s` on, as a mono WAV at full loudness.
pub fn save_audible(
    recording: &Recording,
    index: usize,
    start_s: f64,
    path: &Path,
    progress: &Progress,
) -> Result<Saved> {
    let channel = &recording.channels[index];
    let rate_hz = channel.rate_hz.max(LOWEST_RATE_HZ).round();
    let rest = recording.timeline.samples_in(start_s..recording.span_s().end, channel.rate_hz, channel.len());
    let len = rest.len().min((LONGEST_S * rate_hz) as usize);
    let values = channel.samples.to_vec(rest.start..rest.start + len);
    let present = || values.iter().filter(|value| value.is_finite());
    let mean = present().sum::<f64>() / present().count() as f64;
    let peak = present().fold(0.0f64, |peak, value| peak.max((value - mean).abs()));
    ensure!(peak > 1e-9 * mean.abs(), "{} is flat or missing, so there is nothing to hear", channel.name);
    recording.verify()?;
    let loud = values.iter().map(|value| if value.is_finite() { (value - mean) / peak * PEAK } else { 0.0 });
    let sound = Recording {
        channels: vec![Channel::new(&channel.name, "", rate_hz, Vec::from_iter(loud))],
        origin: Origin { sound_bits: Some(16), companions: recording.origin.files(), ..Origin::default() },
        ..Recording::default()
    };
    let mut warnings = Vec::new();
    if channel.rate_hz < LOWEST_RATE_HZ {
        warnings.push(format!(
            "It plays {} times as fast, to be audible.",
            words::significant(rate_hz / channel.rate_hz, 3)
        ));
    }
    if len < rest.len() {
        warnings.push(format!("The sound ends after {}.", words::duration(LONGEST_S)));
    }
    Ok(Saved { warnings, ..sound.save(path, progress)? })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{correlation, largest_difference, recording, sine};
    use crate::{Decomposition, Demo, FitSettings, Method};

    #[test]
    fn files_of_any_depth_are_mixed_at_their_loudness_and_cut_to_the_shortest() {
        let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
        let write = |name: &str, bits: Option<u16>, peak: f64, hz: f64, rate_hz: f64, len: usize| {
            let mut sound = recording(&["1"], rate_hz, len, |_, t| peak * sine(hz, t));
            sound.origin.sound_bits = bits;
            sound.save(folder.path().join(name), &progress).unwrap().files.remove(0)
        };
        let paths = [
            write("low.wav", Some(16), 16_384.0, 100.0, 8000.0, 900),
            write("high.wav", None, 0.25, 700.0, 8000.0, 800),
        ];
        let sources = join_files(&paths, &ReadOptions::default(), &progress).unwrap();
        assert_eq!(sources.names(0..2), "low, high");
        assert!(sources.notes[0].contains("0.1 s"));
        let sum = mixed(&sources, &DMatrix::from_row_slice(1, 2, &[1.0, -2.0])).unwrap();
        let wanted = (0..800).map(|t| f64::from(t) / 8000.0).map(|t| 0.5 * (sine(100.0, t) - sine(700.0, t)));
        assert!(largest_difference(&sum.channels[0].values(), &Vec::from_iter(wanted)) < 1e-4);
        assert!(sum.save(&paths[1], &Progress::default()).is_err());
        assert!(mixed(&sources, &usual_matrix(3)).unwrap_err().to_string().contains("needs 2 numbers"));
        let unlike = [paths[0].clone(), write("slow.wav", None, 0.5, 100.0, 4000.0, 800)];
        assert!(join_files(&unlike, &ReadOptions::default(), &progress).unwrap_err().to_string().contains("4000 Hz"));
    }

    #[test]
    fn each_simulated_sound_is_heard_alone_after_fastica() {
        let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
        let party = Demo::CocktailParty.simulate(1);
        let settings = FitSettings { method: Method::FastIca, ..FitSettings::default() };
        let fit = Decomposition::fit(&party.recording, &settings, &progress).unwrap();
        let heard = [0, 1, 2].map(|index| {
            let path = folder.path().join(format!("{index}.wav"));
            assert!(save_audible(&fit.components, index, 0.0, &path, &progress).unwrap().warnings.is_empty());
            Recording::open(path, &ReadOptions::default(), &progress).unwrap().channels[0].values()
        });
        for source in &party.truth.channels {
            assert!(heard.iter().any(|own| correlation(own, &source.values()).abs() > 0.995), "{}", source.name);
        }
        assert_eq!(heard[0].iter().fold(0.0f64, |peak, x| peak.max(x.abs())), PEAK.round());
    }
}
