//! One stream: its header of XML, and its samples with their time stamps.

use std::fs::File;
use std::io::{BufReader, Seek, SeekFrom};

use roxmltree::{Document, Node};

use super::counted;
use crate::error::invalid;
use crate::formats::SampleType::*;
use crate::formats::binary::{Coding, Stored, take_exactly};
use crate::formats::{assemble, limits, text};
use crate::recording::Channel;
use crate::{ChannelKind, Progress, Result, words};

pub struct Stream {
    pub id: u32,
    pub name: String,
    pub channel_count: usize,
    /// 0 for an irregular stream.
    pub rate_hz: f64,
    /// `None` for text.
    pub coding: Option<Coding>,
    described: Vec<Described>,
    kind: Option<ChannelKind>,
    pub chunks: Vec<Chunk>,
    /// When each was measured, and what to add to a stamp to get the recorder's time.
    pub clock_offsets: Vec<(f64, f64)>,
}

pub struct Chunk {
    pub offset: u64,
    pub len: u64,
    pub count: u64,
    /// How many of the stream's clock offsets precede it in the file.
    pub offsets_before: usize,
}

#[derive(Default)]
struct Described {
    label: String,
    unit: String,
    kind: Option<ChannelKind>,
    position: Option<[f64; 3]>,
}

fn child<'a, 'b>(node: Node<'a, 'b>, name: &str) -> Option<Node<'a, 'b>> {
    node.children().find(|child| child.has_tag_name(name))
}

fn text_of<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    child(node, name).and_then(|child| child.text()).unwrap_or_default().trim()
}

impl Stream {
    pub fn parse(id: u32, xml: &[u8]) -> Result<Self> {
        let xml = text::field(xml);
        limits::depth(crate::formats::xml::depth_of(&xml))?;
        let damaged = |what: String| invalid!("the header of stream {id} is damaged: {what}");
        let document = Document::parse(&xml).map_err(|error| damaged(error.to_string()))?;
        let info = document.root_element();
        let number =
            |name| text_of(info, name).replace(',', ".").parse().map_err(|_| damaged(format!("it has no {name}")));
        let kind = match text_of(info, "channel_format") {
            "int8" => Some(Int8),
            "int16" => Some(Int16),
            "int32" => Some(Int32),
            "int64" => Some(Int64),
            "float32" => Some(Float32),
            "double64" => Some(Float64),
            "string" => None,
            other => return Err(damaged(format!("its samples are \"{}\"", words::excerpt(other)))),
        };
        let describe = |node: Node| Described {
            label: text_of(node, "label").into(),
            unit: text_of(node, "unit").into(),
            kind: ChannelKind::named(text_of(node, "type")),
            position: child(node, "location").and_then(|place| {
                let [x, y, z] = ["X", "Y", "Z"].map(|axis| text_of(place, axis).parse().ok());
                Some([x?, y?, z?])
            }),
        };
        let listed = child(info, "desc").and_then(|description| child(description, "channels"));
        let rate_hz = number("nominal_srate")?;
        Ok(Self {
            id,
            name: text_of(info, "name").into(),
            channel_count: limits::channels(number("channel_count")?)?,
            rate_hz: if rate_hz == 0.0 { 0.0 } else { limits::rate(rate_hz)? },
            coding: kind.map(|kind| kind.little()),
            described: listed
                .iter()
                .flat_map(Node::children)
                .filter(|n| n.has_tag_name("channel"))
                .map(describe)
                .collect(),
            kind: ChannelKind::named(text_of(info, "type")),
            chunks: Vec::new(),
            clock_offsets: Vec::new(),
        })
    }

    pub fn is_signal(&self) -> bool {
        self.coding.is_some() && self.rate_hz > 0.0
    }

    pub fn len(&self) -> u64 {
        self.chunks.iter().map(|chunk| chunk.count).sum()
    }

    /// Gives `visit` each sample's stamp on the recorder's clock, and its texts or its one frame of numbers.
    pub fn for_each_sample(
        &self,
        file: &mut BufReader<File>,
        notes: &mut Vec<String>,
        progress: &Progress,
        mut visit: impl FnMut(f64, &[&[u8]]),
    ) -> Result<()> {
        let (mut stamp_s, mut damaged) = (0.0, 0);
        for (done, chunk) in self.chunks.iter().enumerate() {
            progress.advance(done, self.chunks.len())?;
            file.seek(SeekFrom::Start(chunk.offset))?;
            let bytes = take_exactly(file, chunk.len)?;
            // Of the offsets on either side, the nearer in time also survives a restart of the stream's clock.
            let around = self.clock_offsets.iter().skip(chunk.offsets_before.saturating_sub(1)).take(2);
            let (mut rest, mut values) = (&bytes[..], Vec::new());
            let whole = (0..chunk.count).try_for_each(|_| {
                self.next_sample(&mut rest, &mut stamp_s, &mut values)?;
                let nearest = around.clone().min_by(|a, b| (a.0 - stamp_s).abs().total_cmp(&(b.0 - stamp_s).abs()));
                visit(stamp_s + nearest.map_or(0.0, |&(_, offset_s)| offset_s), &values);
                Some(())
            });
            damaged += usize::from(whole.is_none());
        }
        if damaged > 0 {
            notes.push(format!(
                "Samples are lost in {} of the stream {}.",
                words::count(damaged, "damaged chunk"),
                self.name
            ));
        }
        Ok(())
    }

    /// A sample without a stamp follows the one before at the nominal rate.
    fn next_sample<'a>(&self, rest: &mut &'a [u8], stamp_s: &mut f64, values: &mut Vec<&'a [u8]>) -> Option<()> {
        *stamp_s = match rest.split_off_first()? {
            0 => *stamp_s + if self.rate_hz > 0.0 { 1.0 / self.rate_hz } else { 0.0 },
            8 => f64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?),
            _ => return None,
        };
        values.clear();
        for _ in 0..if self.coding.is_some() { 1 } else { self.channel_count } {
            let len = self
                .coding
                .map(|coding| self.channel_count * coding.bytes())
                .or_else(|| Some(counted(rest)? as usize))?;
            values.push(rest.split_off(..len)?);
        }
        Some(())
    }

    pub fn as_text(&self, values: &[&[u8]]) -> String {
        let texts: Vec<String> = match self.coding {
            Some(coding) => coding.numbers(values[0]).into_iter().map(|number| words::significant(number, 7)).collect(),
            None => values.iter().map(|bytes| text::field(bytes)).collect(),
        };
        texts.join(" ").trim().into()
    }

    pub fn channels(&self, signals: Vec<Stored>, rate_hz: f64) -> Result<Vec<Channel>> {
        let nothing = Described::default();
        let described = |k: usize| self.described.get(k).unwrap_or(&nothing);
        let channel = |(k, stored): (usize, Stored)| {
            let Described { label, unit, kind, .. } = described(k);
            let name = if label.is_empty() { assemble::numbered(k) } else { label.clone() };
            Ok(Channel::new(name, unit, rate_hz, stored.scaled(1.0)?).stated_as(*kind).presumed(self.kind))
        };
        let mut channels: Vec<Channel> = signals.into_iter().enumerate().map(channel).collect::<Result<_>>()?;
        assemble::place(&mut channels, (0..self.channel_count).map(|k| described(k).position));
        Ok(channels)
    }
}
