//! A piece of the sensors' samples in memory, with what is known about the times and channels that hold no signal.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::sensors::{Scaled, Sensors};
use crate::cleaning::{Average, Event, Kind};
use crate::dsp::series::{Band, add_scaled, any_of, level_ends, mask_of, overlap, spans_of};
use crate::linalg::vectorised;
use crate::recording::{SPAN_LEN, Samples, read_into, read_len, read_rows};
use crate::rows::{Rows, blocks, on_grid, split_on_grid, total};
use crate::{Progress, Result};

/// Long enough to hold several blinks of someone who seldom blinks.
const BLOCK_S: f64 = 180.0;
const MIN_BLOCK_S: f64 = 30.0;
/// Dense arrays at high rates get shorter blocks, of about this many samples.
const MAX_BLOCK_SAMPLES: usize = 24_000_000;
/// A block reaches this far into its neighbours, so that it sees the events at its borders whole.
const MARGIN_S: f64 = 5.0;
/// No block that answers for a sample of a long recording reaches further from it.
pub const REACH_S: f64 = 1.5 * BLOCK_S;
/// A channel that does not move for this long is flat or at its amplifier's limit.
pub(super) const MIN_FLAT_S: f64 = 0.5;
/// If all channels stand still for this long, that is padding.
const MIN_PADDING_S: f64 = 0.05;
pub(super) const MIN_PADDING_LEN: usize = 4;
/// Fewer channels than this may all stand still by chance.
const MIN_CHANNELS_FOR_SHORT_PADDING: usize = 4;
/// A channel that lacks more of its samples takes no part in a block.
pub(super) const MAX_LACKING_SHARE: f64 = 0.3;
/// A straight line stands in well for this little.
const MAX_HARMLESS_HOLE_S: f64 = 0.03;
/// Beyond this, in µV, a value is no measurement, and its square would overflow.
const MAX_VALUE: f64 = 1e8;

/// Positions are counted from the start of `range` unless they are said to be the recording's.
#[derive(Clone)]
pub struct Block {
    pub sensors: Arc<Sensors>,
    /// The recording's samples that it holds.
    pub range: Range<usize>,
    /// The recording's samples that it answers for.
    pub core: Range<usize>,
    pub rate_hz: f64,
    /// The sensors' channels that it holds.
    pub rows: Vec<usize>,
    /// On the sensors' scale, with straight lines across the holes. Clones share them until one changes.
    pub data: Arc<Rows<f32>>,
    /// Unbroken segments, without gaps and padding.
    pub segments: Vec<Range<usize>>,
    /// For each row, where it is missing or flat.
    pub holes: Vec<Vec<Range<usize>>>,
    /// Where every row has a signal.
    pub is_sound: Vec<bool>,
    /// Where that is so, and no annotation says that the data are bad.
    pub is_training: Vec<bool>,
    /// The rows that are on the head, and a note on the others, once the first cleaner has asked.
    pub(super) connected: Arc<OnceLock<(Vec<usize>, Option<String>)>>,
    progress: Progress,
}

/// The cores of the sensors' blocks, which are equally long.
pub fn cut(sensors: &Sensors) -> Vec<Range<usize>> {
    let affordable_s = (MAX_BLOCK_SAMPLES / sensors.channels.len()) as f64 / sensors.rate_hz;
    let wanted_len = affordable_s.clamp(MIN_BLOCK_S, BLOCK_S) * sensors.rate_hz;
    let count = (sensors.len() as f64 / wanted_len).round().clamp(1.0, sensors.len() as f64) as usize;
    blocks(0..sensors.len(), sensors.len().div_ceil(count))
}

impl Block {
    /// For finding. It leaves out the channels that are mostly flat or missing.
    pub fn around(sensors: &Arc<Sensors>, core: Range<usize>, progress: &Progress) -> Result<Self> {
        let margin = (MARGIN_S * sensors.rate_hz) as usize;
        let range = core.start.saturating_sub(margin)..(core.end + margin).min(sensors.len());
        let mut block = Self::read(sensors, range, core, progress)?;
        let is_live = mask_of(block.segments.iter().cloned(), block.len());
        let live_len = total(&block.segments);
        let is_present = |holes: &Vec<Range<usize>>| {
            let lacking = holes.iter().flat_map(|hole| &is_live[hole.clone()]).filter(|live| **live).count();
            (lacking as f64) < MAX_LACKING_SHARE * live_len as f64
        };
        let present = Vec::from_iter((0..block.rows.len()).filter(|&row| is_present(&block.holes[row])));
        block.keep(&present);
        Ok(block)
    }

    /// With all rows.
    pub fn read(sensors: &Arc<Sensors>, range: Range<usize>, core: Range<usize>, progress: &Progress) -> Result<Self> {
        let rows: Vec<usize> = (0..sensors.channels.len()).collect();
        let data = read_scaled(sensors, &rows, range.clone(), progress);
        progress.check()?;
        Ok(Self { core, progress: progress.clone(), ..Self::holding(sensors, &rows, range, data) })
    }

    pub fn of_rows(sensors: &Arc<Sensors>, rows: &[usize], range: Range<usize>) -> Self {
        Self::holding(sensors, rows, range.clone(), read_scaled(sensors, rows, range, &Progress::default()))
    }

    fn holding(sensors: &Arc<Sensors>, rows: &[usize], range: Range<usize>, mut data: Rows<f32>) -> Self {
        let samples = |seconds: f64| ((seconds * sensors.rate_hz) as usize).max(MIN_PADDING_LEN);
        let padding_s = if rows.len() < MIN_CHANNELS_FOR_SHORT_PADDING { MIN_FLAT_S } else { MIN_PADDING_S };
        let min_flat_len = samples(MIN_FLAT_S);
        let mut targets: Vec<&mut [f32]> = data.iter_mut().collect();
        let inspect = |row: &mut &mut [f32]| {
            drop_glitches(row);
            may_have_holes(row, min_flat_len)
        };
        let suspects: Vec<bool> = targets.par_iter_mut().map(inspect).collect();
        let is_padding = padding(&data, samples(padding_s));
        let bridge = |(row, is_suspect)| if is_suspect { bridge_holes(row, min_flat_len) } else { Vec::new() };
        let holes = data.iter_mut().zip(suspects).map(bridge).collect();

        let mut segments = Vec::new();
        let first = sensors.segments.partition_point(|segment| segment.end <= range.start);
        for segment in sensors.segments[first..].iter().take_while(|segment| segment.start < range.end) {
            let own = within(segment, &range);
            let is_live: Vec<bool> = is_padding[own.clone()].iter().map(|padding| !padding).collect();
            segments.extend(spans_of(&is_live).into_iter().map(|live| own.start + live.start..own.start + live.end));
        }
        let mut block = Self {
            sensors: sensors.clone(),
            core: range.clone(),
            range,
            rate_hz: sensors.rate_hz,
            rows: rows.to_vec(),
            data: Arc::new(data),
            segments,
            holes,
            is_sound: Vec::new(),
            is_training: Vec::new(),
            connected: Arc::default(),
            progress: Progress::default(),
        };
        block.mark_times();
        block
    }

    fn mark_times(&mut self) {
        self.is_sound = mask_of(self.segments.iter().cloned(), self.len());
        let harmless_len = self.samples(MAX_HARMLESS_HOLE_S);
        for hole in self.holes.iter().flatten().filter(|hole| hole.len() > harmless_len) {
            self.is_sound[hole.clone()].fill(false);
        }
        self.is_training = self.is_sound.clone();
        for bad in &self.sensors.bad_spans {
            self.is_training[within(bad, &self.range)].fill(false);
        }
    }

    /// Drops all rows but these of the sensors' channels.
    pub fn keep(&mut self, wanted: &[usize]) {
        let kept: Vec<usize> = (0..self.rows.len()).filter(|&row| wanted.contains(&self.rows[row])).collect();
        if kept.len() == self.rows.len() {
            return;
        }
        let mut data = Rows::zeros(kept.len(), self.len());
        data.iter_mut().zip(&kept).for_each(|(to, &row)| to.copy_from_slice(self.data.row(row)));
        self.data = Arc::new(data);
        self.rows = kept.iter().map(|&row| self.rows[row]).collect();
        self.holes = kept.iter().map(|&row| self.holes[row].clone()).collect();
        self.mark_times();
    }

    pub fn data_mut(&mut self) -> &mut Rows<f32> {
        Arc::make_mut(&mut self.data)
    }

    /// Draws the lines across the holes anew, once the samples beside them have changed.
    pub(super) fn mend_holes(&mut self) {
        Arc::make_mut(&mut self.data).iter_mut().zip(&self.holes).for_each(|(row, holes)| draw_across(holes, row));
    }

    pub fn len(&self) -> usize {
        self.range.len()
    }

    /// A dense array's block takes seconds, so a method asks between its steps. What it then gives is dropped.
    pub fn is_cancelled(&self) -> bool {
        self.progress.check().is_err()
    }

    pub fn samples(&self, seconds: f64) -> usize {
        (seconds * self.rate_hz).round() as usize
    }

    /// The seconds from which something may be learned.
    pub fn training_s(&self) -> f64 {
        self.is_training.iter().filter(|is_training| **is_training).count() as f64 / self.rate_hz
    }

    /// Every `step`th sample of each row in a band.
    pub fn thinned(&self, band: &Band, step: usize) -> Rows<f32> {
        band.thinned(&self.data.slices(), &self.segments, step)
    }

    pub fn filtered(&self, band: &Band) -> Rows<f32> {
        self.thinned(band, 1)
    }

    /// The segment that holds all of `range`, if there is one and every row has a signal throughout `range`.
    pub fn segment_holding(&self, range: &Range<usize>) -> Option<&Range<usize>> {
        let segment = self.segments.get(self.segments.partition_point(|segment| segment.end <= range.start))?;
        let holds = segment.start <= range.start && range.end <= segment.end;
        (holds && self.is_sound[range.clone()].iter().all(|sound| *sound)).then_some(segment)
    }

    pub fn is_magnetic(&self) -> bool {
        self.sensors.scaled.is_magnetic
    }

    /// The part of an event that lies in the core. Its `rows` are from the strongest, in which it has that `size`.
    pub fn event(&self, range: &Range<usize>, rows: &[usize], size: f32) -> Option<Event> {
        let range = overlap(&(self.range.start + range.start..self.range.start + range.end), &self.core);
        let first = self.rows[*rows.first().filter(|_| !range.is_empty())?];
        Some(Event {
            span_s: Some(self.sensors.timeline.span_s(&range, self.rate_hz)),
            channels: rows.iter().map(|&row| self.sensors.scaled.indices[self.rows[row]]).collect(),
            size: Some(f64::from(size) / self.sensors.scaled.scales[first]),
            likeness: None,
        })
    }

    /// The average of the samples within `reach_s` of the `centres`, without the straight line between its ends.
    pub fn average(&self, kind: Kind, centres: impl IntoIterator<Item = usize>, reach_s: f64) -> Average {
        let reach = self.samples(reach_s).min(self.len().saturating_sub(1) / 2);
        let starts = centres.into_iter().map(|centre| centre.clamp(reach, self.len() - reach - 1) - reach);
        let starts: Vec<usize> = starts.collect();
        let mut epoch = Rows::zeros(self.sensors.channels.len(), 2 * reach + 1);
        for (values, &row) in self.data.iter().zip(&self.rows) {
            let sums = epoch.row_mut(row);
            starts.iter().for_each(|&start| add_scaled(sums, (starts.len() as f32).recip(), &values[start..]));
            level_ends(sums);
        }
        let Scaled { indices, scales, .. } = &self.sensors.scaled;
        let count = if kind.has_one_waveform() { starts.len() } else { 1 };
        Average { count, ..Average::of_epoch(kind, indices, scales, &epoch, self.rate_hz) }
    }
}

/// The part of `range` that lies in `whole`, counted from the start of `whole`.
pub fn within(range: &Range<usize>, whole: &Range<usize>) -> Range<usize> {
    let position = |sample: usize| sample.clamp(whole.start, whole.end) - whole.start;
    position(range.start)..position(range.end.max(range.start))
}

/// Each row's first value is taken out, so that a large offset costs no precision. Stops short if it is cancelled.
fn read_scaled(sensors: &Sensors, rows: &[usize], range: Range<usize>, progress: &Progress) -> Rows<f32> {
    let channels: Vec<&Samples> = rows.iter().map(|&row| &sensors.channels[row].samples).collect();
    let scales: Vec<f64> = rows.iter().map(|&row| sensors.scaled.scales[row]).collect();
    let piece_len = read_len(rows.len());
    let offsets = first_values(&channels, &scales, on_grid(range.clone(), piece_len), progress);
    let mut data = Rows::zeros(rows.len(), range.len());
    split_on_grid(&mut data.slices_mut(), range, SPAN_LEN).into_par_iter().for_each(|(mut targets, span)| {
        let mut buffer = Rows::zeros(rows.len(), piece_len.min(span.len()));
        for piece in on_grid(span.clone(), piece_len).into_iter().take_while(|_| progress.check().is_ok()) {
            let mut read: Vec<&mut [f64]> = buffer.iter_mut().map(|row| &mut row[..piece.len()]).collect();
            read_into(&channels, piece.clone(), &mut read);
            for (place, values) in read.into_iter().enumerate() {
                narrow(values, offsets[place], scales[place], &mut targets[place][within(&piece, &span)]);
            }
        }
    });
    data
}

/// Each channel's first measurement, or zero.
fn first_values(channels: &[&Samples], scales: &[f64], pieces: Vec<Range<usize>>, progress: &Progress) -> Vec<f64> {
    let mut values = vec![0.0; channels.len()];
    let mut lacking: Vec<usize> = (0..channels.len()).collect();
    let first_sample = pieces.first().map(|piece| piece.start..piece.start + 1);
    for piece in first_sample.into_iter().chain(pieces) {
        if lacking.is_empty() || progress.check().is_err() {
            break;
        }
        let read = read_rows(&lacking.iter().map(|&place| channels[place]).collect::<Vec<_>>(), piece);
        let mut rows = read.iter();
        lacking.retain(|&place| {
            let found = rows.next().and_then(|row| row.iter().find(|x| (*x * scales[place]).abs() < MAX_VALUE));
            values[place] = found.copied().unwrap_or(0.0);
            found.is_none()
        });
    }
    values
}

fn narrow(values: &[f64], offset: f64, scale: f64, out: &mut [f32]) {
    vectorised(
        #[inline(always)]
        move || {
            for (to, value) in out.iter_mut().zip(values) {
                let scaled = (value - offset) * scale;
                *to = if scaled.abs() < MAX_VALUE { scaled as f32 } else { f32::NAN };
            }
        },
    );
}

/// Takes a single wild sample for a missing one, since every filter would ring with it.
fn drop_glitches(row: &mut [f32]) {
    const MIN_JUMP_UV: f32 = 500.0;
    const MAX_UNREST_SHARE: f32 = 0.1;
    if !any_of(row.iter().zip(row.get(1..).unwrap_or_default()), |(a, b)| (b - a).abs() > MIN_JUMP_UV) {
        return;
    }
    for t in 2..row.len().saturating_sub(2) {
        let jump = (row[t] - row[t - 1]).abs();
        let is_calm = |other: usize| (row[other] - row[t - 1]).abs() < MAX_UNREST_SHARE * jump;
        if jump > MIN_JUMP_UV && [t - 2, t + 1, t + 2].into_iter().all(is_calm) {
            row[t] = f32::NAN;
        }
    }
}

/// Where all rows stand still or are missing for at least `min_len` samples.
fn padding(data: &Rows<f32>, min_len: usize) -> Vec<bool> {
    let stands_still = |t: usize| data.iter().all(|row| row[t].is_nan() || row[t] == row[t.max(1) - 1]);
    let first = data.iter().next().unwrap_or_default();
    let moves = |t: usize| first.get(t).is_some_and(|value| !value.is_nan() && *value != first[t.max(1) - 1]);
    let is_still: Vec<bool> = (0..data.len()).map(|t| !moves(t) && stands_still(t)).collect();
    let long = spans_of(&is_still).into_iter().filter(|segment| segment.len() + 1 >= min_len);
    // The first sample of the padding differs from the one before it.
    mask_of(long.map(|segment| segment.start.saturating_sub(1)..segment.end), data.len())
}

/// A quick test that most rows fail. A flat segment covers one piece of half its length whole.
fn may_have_holes(row: &[f32], min_flat_len: usize) -> bool {
    let is_flat = |piece: &[f32]| piece.iter().all(|value| *value == piece[0]);
    any_of(row.iter(), |value| value.is_nan()) || row.chunks_exact(min_flat_len.div_ceil(2)).any(is_flat)
}

/// Draws a straight line across each segment that is missing, or flat for `min_flat_len` samples, and gives those.
pub(super) fn bridge_holes(row: &mut [f32], min_flat_len: usize) -> Vec<Range<usize>> {
    let mut holes: Vec<Range<usize>> = Vec::new();
    let mut start = 0;
    for chunk in row.chunk_by(|a, b| a == b) {
        let end = start + chunk.len();
        if chunk.len() >= min_flat_len || chunk[0].is_nan() {
            match holes.last_mut() {
                Some(last) if last.end == start => last.end = end,
                _ => holes.push(start..end),
            }
        }
        start = end;
    }
    draw_across(&holes, row);
    holes
}

fn draw_across(holes: &[Range<usize>], row: &mut [f32]) {
    for hole in holes {
        let before = hole.start.checked_sub(1).map(|t| row[t]);
        let after = row.get(hole.end).copied();
        let from = before.or(after).unwrap_or(0.0);
        let slope = (after.unwrap_or(from) - from) / (hole.len() + 1) as f32;
        row[hole.clone()].iter_mut().zip(1..).for_each(|(value, step)| *value = from + slope * step as f32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_and_flat_stretches_become_straight_lines() {
        let mut row = [f32::NAN, 1.0, f32::NAN, 3.0, 9.0, 9.0, 9.0, 7.0, 7.0];
        assert_eq!(bridge_holes(&mut row, 3), [0..1, 2..3, 4..7]);
        assert_eq!(row, [1.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 7.0]);
    }
}
