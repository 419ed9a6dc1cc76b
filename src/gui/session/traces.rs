//! A recording made ready for drawing: the visible span at screen resolution.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use crate::dsp::{Envelope, Pyramid};
use crate::gui::jobs::Task;
use crate::reading::Scales;
use crate::recording::{Timeline, read_block};
use crate::stats::quantile;
use crate::{Progress, Recording};

/// Up to this many samples per pixel, the samples themselves are joined by lines.
const MAX_JOINED_PER_PIXEL: f64 = 2.0;
/// So many values are always read within the frame. More are, only if that is expected to take no longer than this.
const MAX_READ_AT_ONCE: usize = 1_000_000;
const MAX_READING_S: f64 = 0.012;
/// What is expected for each value, until it has been measured.
const USUAL_S_PER_VALUE: f64 = 3e-9;
const REMEMBERED_REQUESTS: usize = 4;

pub struct Traces {
    /// Names the samples and is never reused, so it can key whatever is derived from them.
    pub id: u64,
    pub recording: Recording,
    pub scales: Arc<Scales>,
    /// Whether a filter has taken the offsets out, so that signals are drawn about zero.
    pub is_centred: bool,
    /// Whatever is derived from these traces watches this, and is dropped once they are gone.
    pub life: Arc<()>,
    cache: Arc<Mutex<Cache>>,
}

#[derive(Default)]
struct Cache {
    /// One for each rate group.
    pyramids: Task<(), Vec<Pyramid>>,
    drawn: Vec<(Request, Arc<Vec<Line>>)>,
    slow: Task<Request, Vec<Line>>,
    s_per_value: Option<f64>,
}

#[derive(Clone, PartialEq)]
struct Request {
    is_centred: bool,
    channels: Vec<usize>,
    span_s: Range<f64>,
    pixels: usize,
}

/// One channel over the visible span.
#[derive(Debug, Clone, PartialEq)]
pub struct Line {
    pub shape: Shape,
    /// The median, which is drawn on the lane's centre so that an offset does not hide the trace.
    pub level: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// Clock time and value. NaN breaks the line.
    Samples(Vec<[f64; 2]>),
    /// The lowest and highest value of each pixel column.
    Columns(Vec<[f32; 2]>),
}

impl Traces {
    pub fn new(recording: Recording) -> Self {
        Self::with_scales(Arc::new(Scales::measure(&recording)), recording)
    }

    /// For the same channels after some change, so that both are drawn to one scale.
    pub fn with_same_scales(&self, recording: Recording) -> Self {
        Self::with_scales(self.scales.clone(), recording)
    }

    /// For the same samples with other annotations, so that nothing is drawn anew.
    pub fn with_same_samples(&self, recording: Recording) -> Self {
        Self {
            id: self.id,
            is_centred: self.is_centred,
            recording,
            scales: self.scales.clone(),
            life: self.life.clone(),
            cache: self.cache.clone(),
        }
    }

    pub fn with_scales(scales: Arc<Scales>, recording: Recording) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            recording,
            scales,
            is_centred: false,
            life: Arc::default(),
            cache: Arc::default(),
        }
    }

    /// One line for each of `channels`, or `None` while a long span is still being prepared.
    pub fn lines(&self, channels: &[usize], span_s: Range<f64>, pixels: usize) -> Option<Arc<Vec<Line>>> {
        let request =
            Request { channels: channels.to_vec(), span_s, pixels: pixels.max(1), is_centred: self.is_centred };
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let lines = match cache.drawn.iter().position(|(known, _)| *known == request) {
            Some(place) => cache.drawn.remove(place).1,
            None => self.draw(&request, &mut cache)?,
        };
        cache.drawn.insert(0, (request, lines.clone()));
        cache.drawn.truncate(REMEMBERED_REQUESTS);
        Some(lines)
    }

    fn draw(&self, request: &Request, cache: &mut Cache) -> Option<Arc<Vec<Line>>> {
        let recording = &self.recording;
        let costs: Vec<Option<usize>> =
            recording.rate_groups().iter().map(|group| request.cost(recording, group)).collect();
        let pyramids = match costs.contains(&None) {
            true => cache.pyramids.want((), || build_pyramids(recording.clone()))?.clone(),
            false => Arc::default(),
        };
        let values: usize = costs.into_iter().flatten().sum();
        if values > MAX_READ_AT_ONCE && values as f64 * cache.s_per_value.unwrap_or(USUAL_S_PER_VALUE) > MAX_READING_S {
            let prepare = || {
                let request = request.clone();
                let recording = recording.clone();
                move |_: &Progress| Ok(request.lines(&recording, &pyramids))
            };
            return cache.slow.want(request.clone(), prepare).cloned();
        }
        let started = Instant::now();
        let lines = request.lines(recording, &pyramids);
        if values > MAX_READ_AT_ONCE {
            // One slow frame must not send all later ones to the background.
            let known = cache.s_per_value.unwrap_or(USUAL_S_PER_VALUE);
            cache.s_per_value = Some((started.elapsed().as_secs_f64() / values as f64).min(2.0 * known));
        }
        Some(Arc::new(lines))
    }
}

impl Request {
    /// The values that must be read of one rate group, or `None` if its pyramid serves.
    fn cost(&self, recording: &Recording, group: &[usize]) -> Option<usize> {
        let first = &recording.channels[group[0]];
        let visible = recording.timeline.samples_in(self.span_s.clone(), first.rate_hz, first.len()).len();
        let is_wanted = self.channels.iter().any(|index| group.binary_search(index).is_ok());
        let values = if is_wanted { visible * group.len() } else { 0 };
        let per_pixel = (self.span_s.end - self.span_s.start) * first.rate_hz / self.pixels as f64;
        (values <= MAX_READ_AT_ONCE || per_pixel < Pyramid::finest(group.len(), first.len()) as f64).then_some(values)
    }

    fn lines(&self, recording: &Recording, pyramids: &[Pyramid]) -> Vec<Line> {
        let Request { span_s, pixels, .. } = self;
        let mut shapes = vec![Shape::Samples(Vec::new()); self.channels.len()];
        for (number, group) in recording.rate_groups().iter().enumerate() {
            // Each channel's place in the request, and within its rate group.
            let within = |(place, index)| Some((place, group.binary_search(index).ok()?));
            let (places, members): (Vec<usize>, Vec<usize>) =
                self.channels.iter().enumerate().filter_map(within).unzip();
            let channels = recording.pick(&places.iter().map(|&place| self.channels[place]).collect::<Vec<_>>());
            let Some((rate_hz, len)) = channels.first().map(|channel| (channel.rate_hz, channel.len())) else {
                continue;
            };
            let visible = recording.timeline.samples_in(span_s.clone(), rate_hz, len);
            let pixel_s = (span_s.end - span_s.start) / *pixels as f64;

            let found = if pixel_s * rate_hz <= MAX_JOINED_PER_PIXEL {
                joined(&recording.timeline, &channels, visible.start.saturating_sub(1)..(visible.end + 1).min(len))
            } else {
                // Columns lie on a fixed grid, so that a trace does not shimmer while it scrolls.
                let edge_s = |k: usize| ((span_s.start / pixel_s).round() + k as f64) * pixel_s;
                let column = |k| recording.timeline.samples_in(edge_s(k)..edge_s(k + 1), rate_hz, len);
                let columns: Vec<_> = (0..*pixels).map(column).collect();
                let envelope = match self.cost(recording, group) {
                    None => pyramids[number].envelope(&members, &columns),
                    Some(_) => Envelope::from_samples(&channels, &columns),
                };
                envelope.0.into_iter().map(Shape::Columns).collect()
            };
            places.into_iter().zip(found).for_each(|(place, shape)| shapes[place] = shape);
        }
        let line =
            |(shape, &index): (Shape, &usize)| match self.is_centred && recording.channels[index].kind.is_signal() {
                true => Line { shape, level: 0.0 },
                false => Line::new(shape),
            };
        shapes.into_iter().zip(&self.channels).map(line).collect()
    }
}

fn joined(timeline: &Timeline, channels: &[crate::Channel], range: Range<usize>) -> Vec<Shape> {
    let rate_hz = channels[0].rate_hz;
    let segments = timeline.ranges(rate_hz, channels[0].len());
    let shape = |values: &[f64]| {
        let mut points = Vec::with_capacity(values.len() + 1);
        for segment in segments.iter().filter(|s| s.start < range.end && s.end > range.start) {
            let within = segment.start.max(range.start)..segment.end.min(range.end);
            points.extend(within.map(|index| [timeline.clock_s(index as f64 / rate_hz), values[index - range.start]]));
            points.push([f64::NAN; 2]);
        }
        Shape::Samples(points)
    };
    read_block(channels, range.clone()).iter().map(shape).collect()
}

fn build_pyramids(recording: Recording) -> impl FnOnce(&Progress) -> crate::Result<Vec<Pyramid>> {
    move |progress| {
        recording.rate_groups().iter().map(|group| Pyramid::build(&recording.pick(group), progress)).collect()
    }
}

impl Line {
    /// The lowest and highest value.
    pub fn extent(&self) -> (f64, f64) {
        let widen = |(low, high): (f64, f64), (a, b): (f64, f64)| (low.min(a), high.max(b));
        match &self.shape {
            Shape::Samples(points) => {
                points.iter().map(|point| (point[1], point[1])).fold((self.level, self.level), widen)
            }
            Shape::Columns(columns) => {
                columns.iter().map(|&[a, b]| (a.into(), b.into())).fold((self.level, self.level), widen)
            }
        }
    }

    fn new(shape: Shape) -> Self {
        let mut values: Vec<f64> = match &shape {
            Shape::Samples(points) => points.iter().map(|point| point[1]).collect(),
            Shape::Columns(columns) => columns.iter().map(|[low, high]| f64::from(low + high) / 2.0).collect(),
        };
        values.retain(|value| value.is_finite());
        Self { level: quantile(values, 0.5), shape }
    }
}
