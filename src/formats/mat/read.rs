//! A recording from a MATLAB file: one array, and whatever the variables beside it say about it.

use std::collections::BTreeMap;
use std::path::Path;

use super::{Array, Value};
use crate::error::{Question, ensure, invalid};
use crate::formats::matrix::{self, EpochAxis, Matrix};
use crate::formats::{ReadOptions, assemble, limits};
use crate::recording::Channel;
use crate::{Annotation, ChannelKind, Progress, Recording, Result, words};

const RATE_NAMES: &[&str] =
    &["fs", "srate", "sfreq", "fsample", "ratehz", "samplerate", "samplingrate", "samplingfrequency", "samplingfreq"];
const LABEL_NAMES: &[&str] = &["labels", "label", "chnames", "channelnames", "channellabels", "channels", "clab"];
const TIME_NAMES: &[&str] = &["t", "time", "times", "timestamps"];
/// A vector shorter than this is a setting, not a signal.
const MIN_SIGNAL_LEN: usize = 16;

/// A numeric variable.
pub struct NamedArray {
    /// As MATLAB would address it, such as `session.trial{2}`.
    pub name: String,
    pub shape: Vec<usize>,
    /// In column-major order.
    pub values: Vec<f64>,
}

pub fn read_arrays(path: &Path, progress: &Progress) -> Result<Vec<NamedArray>> {
    let leaves = Leaves::of(super::load(path, progress).map_err(|error| error.reading(path))?);
    let named = |(name, array): (&str, &Array)| NamedArray {
        name: name.into(),
        shape: array.shape.clone(),
        values: array.numbers(),
    };
    Ok(leaves.arrays().map(named).collect())
}

/// Everything in a file by its full name. Lists of texts and arrays of structures with no signal stay whole.
struct Leaves(BTreeMap<String, Value>);

fn holds_signal(value: &Value) -> bool {
    match value {
        Value::Numbers(array) => array.count() >= MIN_SIGNAL_LEN,
        Value::Cells(cells) => cells.iter().any(holds_signal),
        _ => value.fields().iter().flat_map(|(_, values)| values).any(holds_signal),
    }
}

/// Whether the last part of `name` is one of `known`, whatever its case and underscores.
fn is_called(name: &str, known: &[&str]) -> bool {
    let last = name.rsplit('.').next().and_then(|last| last.split('{').next()).unwrap_or(name);
    known.contains(&last.to_lowercase().replace('_', "").as_str())
}

impl Leaves {
    fn of(variables: Value) -> Self {
        let mut leaves = Self(BTreeMap::new());
        leaves.add(String::new(), variables);
        leaves
    }

    fn add(&mut self, name: String, value: Value) {
        let (has_signal, elements) = (holds_signal(&value), value.elements());
        match value {
            Value::Cells(cells) if has_signal => {
                cells.into_iter().enumerate().for_each(|(k, cell)| self.add(format!("{name}{{{}}}", k + 1), cell));
            }
            Value::Structs(fields) if has_signal || elements == 1 => {
                for (field, values) in fields {
                    for (k, value) in values.into_iter().enumerate() {
                        let index = if elements > 1 { format!("({})", k + 1) } else { String::new() };
                        self.add(format!("{name}{index}.{field}").trim_start_matches('.').into(), value);
                    }
                }
            }
            leaf => _ = self.0.insert(name, leaf),
        }
    }

    fn arrays(&self) -> impl Iterator<Item = (&str, &Array)> {
        self.0.iter().filter_map(|(name, value)| match value {
            Value::Numbers(array) => Some((name.as_str(), array)),
            _ => None,
        })
    }

    fn get(&self, name: &str) -> &Value {
        self.0.get(name).unwrap_or(&Value::Other)
    }

    /// The variables with one of the `known` names in the same structure as `signal`, or else in the nearest around it.
    fn beside(&self, signal: &str, known: &[&str]) -> Vec<(&String, &Value)> {
        let scope = |name: &str| name.rfind('.').map_or(0, |dot| dot + 1);
        let mut found: Vec<_> = self
            .0
            .iter()
            .filter(|(name, _)| is_called(name, known) && signal.starts_with(&name[..scope(name)]))
            .collect();
        let nearest = found.iter().map(|(name, _)| scope(name)).max();
        found.retain(|(name, _)| Some(scope(name)) == nearest);
        found
    }

    fn choose(&self, wanted: Option<&str>) -> Result<String> {
        let is_signal =
            |(name, array): &(&str, &Array)| array.count() >= MIN_SIGNAL_LEN && !is_called(name, TIME_NAMES);
        let mut fitting: Vec<_> = self.arrays().filter(is_signal).collect();
        if fitting.is_empty() {
            fitting = self.arrays().filter(|(_, array)| array.count() > 1).collect();
        }
        fitting.sort_by_key(|(_, array)| std::cmp::Reverse(array.count()));
        let reason = match (wanted, &fitting[..]) {
            (Some(wanted), _) if self.arrays().any(|(name, _)| name == wanted) => return Ok(wanted.into()),
            (_, []) => return Err(invalid!("it holds no array of real numbers; tables and objects are not read")),
            (Some(wanted), _) => format!("it has no array \"{}\"", words::excerpt(wanted)),
            (None, [(only, _)]) => return Ok((*only).into()),
            (None, _) => "it holds several arrays".into(),
        };
        let choices = fitting.iter().map(|(name, array)| (name.to_string(), matrix::describe_shape(&array.shape)));
        Err(Question::Variable(choices.collect()).because(reason))
    }

    fn rate(&self, signal: &str, options: &ReadOptions, notes: &mut Vec<String>) -> Result<f64> {
        let stated =
            self.beside(signal, RATE_NAMES).into_iter().filter_map(|(name, value)| Some((name, value.number()?)));
        match &stated.collect::<Vec<_>>()[..] {
            [] => options.given_rate("no variable is called fs, srate or the like"),
            [(name, rate_hz), others @ ..] if others.iter().all(|(_, other)| other == rate_hz) => {
                notes.push(format!("The rate is that of the variable {name}."));
                limits::rate(*rate_hz)
            }
            several => options.given_rate(&format!("{} disagree", words::list(several.iter().map(|(name, _)| name)))),
        }
    }
}

pub fn read(variables: Value, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let mut leaves = Leaves::of(variables);
    let version = leaves.get(super::write::VERSION_NAME).number();
    ensure!(version.is_none_or(|version| version <= super::write::VERSION), "a later Demix wrote it; update Demix");
    let name = leaves.choose(options.variable.as_deref().or(version.map(|_| "data")))?;
    let is_own = version.is_some() && name == "data";
    let Some(Value::Numbers(Array { shape, coding, bytes })) = leaves.0.remove(&name) else {
        return Err(invalid!("{name} is not an array of numbers"));
    };
    let texts = |known| leaves.beside(&name, known).first().map(|(_, value)| value.labels()).unwrap_or_default();
    let (labels, units) = (texts(LABEL_NAMES), texts(&["units", "unit"]));

    let (matrix, mut notes) =
        (Matrix::new(&shape, true, EpochAxis::Last)?, vec![format!("The samples are those of the variable {name}.")]);
    let orientation = match is_own {
        true => crate::formats::Orientation::Rows,
        false => matrix.orient(options, labels.len(), &mut notes)?,
    };
    let rate_hz = leaves.rate(&name, options, &mut notes)?;
    let mut recording = matrix.recording(matrix.load(bytes, coding, orientation, progress)?, orientation, rate_hz)?;
    recording.origin.format = "MATLAB".into();
    let count = recording.channels.len();
    for (k, channel) in recording.channels.iter_mut().enumerate() {
        let name = labels.get(k).filter(|name| labels.len() == count && !name.is_empty()).unwrap_or(&channel.name);
        let unit = if units.len() == 1 { units.first() } else { units.get(k).filter(|_| units.len() == count) };
        *channel = Channel::new(name, unit.map_or("", |unit| unit), rate_hz, channel.samples.clone());
    }
    if is_own {
        restore(&mut recording, &leaves);
    } else {
        recording.notes.extend(notes);
    }
    Ok(recording)
}

/// What only Demix's own files hold.
fn restore(recording: &mut Recording, leaves: &Leaves) {
    let numbers = |name| leaves.get(name).numbers();
    for ((channel, kind), bad) in recording.channels.iter_mut().zip(leaves.get("kinds").labels()).zip(numbers("bad")) {
        *channel = channel.clone().stated_as(ChannelKind::named(&kind));
        channel.bad = bad == 1.0;
    }
    assemble::place(&mut recording.channels, numbers("positions_m").as_chunks().0.iter().copied().map(Some));

    let (rate_hz, len) = (recording.channels[0].rate_hz, recording.channels[0].len());
    let starts: Vec<_> = numbers("segment_first_sample").into_iter().zip(numbers("segment_start_s")).collect();
    let pause =
        |pair: &[(f64, f64)]| ((pair[1].0 - 1.0) as usize, pair[1].1 - pair[0].1 - (pair[1].0 - pair[0].0) / rate_hz);
    let first_s = starts.first().map(|first| first.1).filter(|first_s| first_s.abs() < limits::CLOCK_S).unwrap_or(0.0);
    recording.timeline = assemble::broken_at(starts.windows(2).map(pause), rate_hz, len).shifted_by(first_s);

    let spans = numbers("annotation_onset_s").into_iter().zip(numbers("annotation_duration_s"));
    let annotations = spans.zip(leaves.get("annotation_text").labels());
    recording.annotate(annotations.map(|((onset_s, duration_s), text)| {
        Annotation::new(onset_s, Some(duration_s).filter(|duration_s| !duration_s.is_nan()), text)
    }));
    recording.start = leaves.get("start").label().parse().ok();
}
