//! Writing, in two passes: one finds the ranges of the channels that changed, one writes the records. For a long
//! recording that was filtered and cleaned the ranges are guessed, and measured only if a value does not fit.

use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use chrono::Timelike;
use rayon::prelude::*;

use super::header::{Header, NUMBER_WIDTH, PREFILTER_WIDTH, Signal, encode};
use super::labels::labels;
use super::layout::Layout;
use super::scaling::Scaling;
use super::{Width, annotations, breaks, identity};
use crate::error::ensure;
use crate::formats::cleanings;
use crate::linalg::vectorised;
use crate::recording::{Calibration, SPAN_LEN, Samples, read_len, summarise, visit_rows};
use crate::rows::blocks;
use crate::{Annotation, Progress, Recording, Result, words};

/// A short recording is cut into so many shares at least, so that the threads finish together.
const MIN_SHARES: usize = 16;

pub fn write(
    recording: &Recording,
    width: Width,
    out: &mut (impl Write + Seek + Send),
    warnings: &mut Vec<String>,
    progress: &Progress,
) -> Result<()> {
    ensure!(recording.channels.len() < 9999, "{} holds at most 9998 channels", width.name());
    let recording = &breaks::as_annotations(recording, width, warnings);
    let earlier = warnings.len();
    for may_guess in [true, false] {
        warnings.truncate(earlier);
        progress.begin("Finding each channel's range")?;
        let mut plan = Plan::new(recording, width, may_guess, progress)?;
        plan.add_annotations(warnings);
        plan.tell_cleanings(warnings);
        plan.warn(warnings);
        if write_records(&plan, out, progress)? {
            break;
        }
    }
    Ok(())
}

/// Stops short, and gives false, at a value that does not fit a guessed range.
fn write_records(plan: &Plan, out: &mut (impl Write + Seek + Send), progress: &Progress) -> Result<bool> {
    progress.begin("Writing")?;
    out.rewind()?;
    let header = plan.header.to_bytes();
    out.write_all(&header)?;
    let per_record = plan.layout.per_record.iter().copied().fold(1, usize::max);
    let per_block = read_len(plan.scalings.len()).div_ceil(per_record);
    let per_share = SPAN_LEN.div_ceil(per_record).min(plan.layout.records() / MIN_SHARES).max(per_block);
    let shares = plan.layout.segments.iter().enumerate().flat_map(|(segment, (_, records))| {
        blocks(records.clone(), per_share).into_iter().map(move |share| (segment, share))
    });
    // Each thread writes what it has encoded while that is in its cache. They take the shares in order, so the file
    // never has a large hole, which some file systems would fill with zeros first.
    let out = Mutex::new(out);
    let has_misfit = AtomicBool::new(false);
    shares.par_bridge().try_for_each(|(segment, share)| {
        for records in blocks(share, per_block).into_iter().take_while(|_| !has_misfit.load(Relaxed)) {
            progress.advance(records.start, plan.layout.records())?;
            let offset = header.len() as u64 + records.start as u64 * plan.header.record_bytes() as u64;
            let (bytes, all_fit) = plan.encode(segment, records);
            has_misfit.fetch_or(plan.has_guesses && !all_fit, Relaxed);
            let mut out = out.lock().unwrap_or_else(PoisonError::into_inner);
            out.seek(SeekFrom::Start(offset))?;
            out.write_all(&bytes)?;
        }
        Result::<()>::Ok(())
    })?;
    Ok(!has_misfit.into_inner())
}

struct Plan<'a> {
    recording: &'a Recording,
    layout: Layout,
    header: Header,
    scalings: Vec<Scaling>,
    has_guesses: bool,
    groups: Vec<Group>,
    /// Each record's annotation bytes; none for plain EDF.
    lists: Vec<Vec<u8>>,
}

/// Channels of one rate, so that they can be read as a block.
struct Group {
    /// Written as the integers that were read.
    kept: Vec<usize>,
    quantised: Vec<usize>,
    segments: Vec<Range<usize>>,
    per_record: usize,
}

impl<'a> Plan<'a> {
    fn new(recording: &'a Recording, width: Width, may_guess: bool, progress: &Progress) -> Result<Self> {
        let (channels, layout) = (&recording.channels, Layout::choose(recording, width)?);
        let mut scalings: Vec<_> = channels.iter().map(|channel| Scaling::kept(channel, width)).collect();
        let (mut groups, mut has_guesses) = (Vec::new(), false);
        for members in recording.rate_groups() {
            let (kept, quantised): (Vec<usize>, Vec<usize>) = members.iter().partition(|&&k| scalings[k].is_some());
            for &k in quantised.iter().filter(|_| may_guess) {
                scalings[k] = Scaling::guessed(&channels[k], width);
                has_guesses |= scalings[k].is_some();
            }
            let unknown = Vec::from_iter(quantised.iter().copied().filter(|&k| scalings[k].is_none()));
            for (&k, summary) in unknown.iter().zip(summarise(&recording.pick(&unknown), progress)?) {
                scalings[k] = Some(Scaling::chosen(&channels[k], summary, width)?);
            }
            let first = &channels[members[0]];
            let segments = recording.timeline.ranges(first.rate_hz, first.len());
            groups.push(Group { kept, quantised, segments, per_record: layout.per_record[members[0]] });
        }
        let mut scalings: Vec<Scaling> = scalings.into_iter().flatten().collect();
        Scaling::share_units(&mut scalings, channels, width);

        let encoding = recording.origin.header.as_ref().and_then(|details| details.encoding);
        let signals = labels(recording, encoding).into_iter().enumerate().map(|(k, label)| Signal {
            label,
            transducer: channels[k].transducer.clone(),
            unit: scalings[k].unit.as_str().into(),
            calibration: scalings[k].calibration,
            prefilter: channels[k].prefilter.clone(),
            per_record: layout.per_record[k],
        });
        let header = Header {
            width,
            patient: String::new(),
            recording: String::new(),
            date: String::new(),
            time: String::new(),
            reserved: if width == Width::Bdf { "24BIT".into() } else { String::new() },
            records: layout.records() as i64,
            record_s: layout.record_s,
            signals: signals.collect(),
            encoding,
        };
        Ok(Self { recording, layout, header, scalings, has_guesses, groups, lists: Vec::new() })
    }

    /// Fills in the start and the annotation signal. A plain file stays plain if it can.
    fn add_annotations(&mut self, warnings: &mut Vec<String>) {
        let (recording, header) = (self.recording, &mut self.header);
        let mut marks = recording.annotations.to_vec();
        let mark = |span: Range<f64>, text: String| Annotation::new(span.start, Some(span.end - span.start), text);
        marks.extend(self.layout.padding_s.iter().map(|span| mark(span.clone(), "BAD_padding".into())));
        for (channel, scaling) in recording.channels.iter().zip(&self.scalings) {
            let clock_s = |index: usize| recording.timeline.clock_s(index as f64 / channel.rate_hz);
            let spans = scaling.missing.iter().map(|run| clock_s(run.range.start)..clock_s(run.range.end));
            marks.extend(spans.map(|span| mark(span, format!("BAD_missing {}", channel.name))));
        }
        marks.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));

        let first_s = recording.span_s().start;
        let start = recording.start.and_then(|start| crate::formats::assemble::later_by(start, first_s));
        let stated = start;
        let start = start.filter(|&start| identity::holds(start));
        if let Some(stated) = stated.filter(|_| start.is_none()) {
            let name = header.width.name();
            warnings.push(format!("{name} holds only dates from 1985 to 2084, so the start, {stated}, is left out."));
        }
        if stated.is_none() && first_s != 0.0 {
            let (name, first) = (header.width.name(), words::decimal(first_s, 6));
            warnings
                .push(format!("{name} counts time from the first sample, which was at {first} s and is now at 0 s."));
        }
        let fraction_s = start.map_or(0.0, |start| f64::from(start.nanosecond()) * 1e-9);
        let (details, has_gaps) = (recording.origin.header.as_ref(), recording.timeline.has_gaps());
        let plus = details.is_none_or(|details| details.plus) || has_gaps || !marks.is_empty() || fraction_s > 0.0;
        (header.patient, header.recording) = identity::fields(details, start, plus);
        let start = start.unwrap_or_else(identity::unknown_start);
        (header.date, header.time) = (identity::date_field(start), start.format("%H.%M.%S").to_string());
        if plus {
            self.lists = annotations::write(&self.layout.stamps_s(), &marks, fraction_s - first_s);
            header.reserved = format!("{}+{}", header.width.name(), if has_gaps { 'D' } else { 'C' });
            header.signals.push(Signal {
                label: format!("{} Annotations", header.width.name()),
                transducer: String::new(),
                unit: String::new(),
                calibration: Calibration { digital: header.width.range(), physical: [-1.0, 1.0] },
                prefilter: String::new(),
                per_record: self.lists.iter().map(Vec::len).max().unwrap_or(0).div_ceil(header.width.bytes()),
            });
        }
    }

    /// In the prefiltering field of each signal, behind what that holds.
    fn tell_cleanings(&mut self, warnings: &mut Vec<String>) {
        let (recording, encoding) = (self.recording, self.header.encoding);
        let fits = |line: &str| encode(line, usize::MAX, encoding).len() <= PREFILTER_WIDTH;
        let mut crowded = Vec::new();
        for (k, channel) in recording.channels.iter().enumerate().filter(|(_, channel)| channel.kind.is_signal()) {
            // A channel that keeps its integers has not been touched since it was read.
            let is_touched = !self.groups.iter().any(|group| group.kept.contains(&k));
            let notes = Vec::from_iter(recording.origin.cleanings.iter().filter(|note| note.was_read || is_touched));
            if !notes.is_empty() {
                let (line, is_whole) = cleanings::fitted(&channel.prefilter, &notes, fits);
                self.header.signals[k].prefilter = line;
                crowded.extend((!is_whole).then_some(k));
            }
        }
        if !crowded.is_empty() {
            let names = recording.names(crowded);
            warnings.push(format!("The prefiltering field has too little room to tell every cleaning of {names}."));
        }
    }

    fn warn(&self, warnings: &mut Vec<String>) {
        let (channels, name) = (&self.recording.channels, self.header.width.name());
        let mut about = |test: &dyn Fn(usize) -> bool, text: &dyn Fn(String) -> String| {
            let indices: Vec<usize> = (0..channels.len()).filter(|&k| test(k)).collect();
            warnings.extend((!indices.is_empty()).then(|| text(self.recording.names(indices))));
        };
        let finer = if self.header.width == Width::Edf { "BDF is 256 times finer, and CSV" } else { "CSV" };
        about(&|k| self.scalings[k].is_coarse, &|names| {
            format!(
                "{name}'s steps are coarse against the signal in {names}, whose range is very wide. {finer} is exact."
            )
        });
        about(&|k| !self.scalings[k].missing.is_empty(), &|names| {
            format!("{name} cannot hold missing samples. Those of {names} are bridged and annotated BAD_missing.")
        });
        about(&|k| self.scalings[k].unit != channels[k].unit, &|names| {
            format!("The unit's prefix changes for {names}, since an {name} header cannot state their range otherwise.")
        });
        about(
            &|k| encode(channels[k].unit(), NUMBER_WIDTH, self.header.encoding).len() < channels[k].unit().len(),
            &|names| format!("{name} units hold 8 ASCII characters, so those of {names} are changed."),
        );
        let renamed = channels.iter().zip(&self.header.signals).filter(|(own, signal)| own.name != signal.label);
        let renamed = words::list(renamed.map(|(own, signal)| format!("{} to {}", own.name, signal.label)));
        if !renamed.is_empty() {
            warnings.push(format!("{name} labels hold 16 ASCII characters, so these are changed: {renamed}."));
        }
        if self.header.patient.len().max(self.header.recording.len()) > 80 && self.header.encoding.is_none() {
            warnings.push(format!("The patient or recording text is cut short to fit the fields of {name}+."));
        }
        if !self.layout.padding_s.is_empty() {
            let padded = words::duration(self.layout.padding_s.iter().map(|span| span.end - span.start).sum());
            warnings.push(format!(
                "No {name} record length divides the data, so the last value is repeated for {padded}, annotated BAD_padding."
            ));
        }
        if self.layout.rate_error > 0.0 {
            let error = words::significant(self.layout.rate_error * 1e6, 2);
            warnings.push(format!(
                "{name} cannot state the sampling rate exactly; it is off by {error} parts per million."
            ));
        }
    }

    /// The bytes of some consecutive records of one segment, and whether all their values fit.
    fn encode(&self, segment: usize, records: Range<usize>) -> (Vec<u8>, bool) {
        let (spans, record_bytes) = (self.header.spans(), self.header.record_bytes());
        let mut bytes = vec![0; records.len() * record_bytes];
        let (mut digital, mut all_fit) = (Vec::new(), true);
        for group in &self.groups {
            let within = &group.segments[segment];
            let start = within.start + (records.start - self.layout.segments[segment].1.start) * group.per_record;
            let range = start.min(within.end)..(start + records.len() * group.per_record).min(within.end);
            let mut put = |channel: usize, digital: &mut Vec<i32>| {
                digital.resize(records.len() * group.per_record, digital.last().copied().unwrap_or(0));
                for (record, values) in bytes.chunks_exact_mut(record_bytes).zip(digital.chunks(group.per_record)) {
                    pack(values, self.header.width, &mut record[spans[channel].clone()]);
                }
            };
            for &k in &group.kept {
                if let Samples::Digital(stored, _) = &self.recording.channels[k].samples {
                    digital.resize(range.len(), 0);
                    stored.copy_to(range.clone(), &mut digital);
                    put(k, &mut digital);
                }
            }
            let samples = group.quantised.iter().map(|&k| &self.recording.channels[k].samples);
            visit_rows(&Vec::from_iter(samples), range.clone(), |place, values| {
                let k = group.quantised[place];
                all_fit &= self.scalings[k].quantise(range.start, values, &mut digital);
                put(k, &mut digital);
            });
        }
        for (record, list) in bytes.chunks_exact_mut(record_bytes).zip(self.lists.iter().skip(records.start)) {
            record[spans[spans.len() - 1].start..][..list.len()].copy_from_slice(list);
        }
        (bytes, all_fit)
    }
}

fn pack(values: &[i32], width: Width, bytes: &mut [u8]) {
    match width {
        Width::Edf => vectorised(
            #[inline(always)]
            move || bytes.as_chunks_mut().0.iter_mut().zip(values).for_each(|(to, &x)| *to = (x as i16).to_le_bytes()),
        ),
        Width::Bdf => {
            bytes.chunks_exact_mut(3).zip(values).for_each(|(to, x)| to.copy_from_slice(&x.to_le_bytes()[..3]))
        }
    }
}
