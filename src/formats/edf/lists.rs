//! Gathering the annotation lists of EDF+, which are spread over all records.

use std::ops::Range;

use rayon::prelude::*;

use super::annotations::Parsed;
use super::header::Header;
use crate::recording::DataFile;
use crate::rows::{blocks, union};
use crate::{Progress, Result};

/// Annotations are gathered from the records in about this much of the file at a time.
const CHUNK_BYTES: usize = 4 << 20;
/// Smaller records are read whole, since each read has its price.
const MIN_SKIPPED_BYTES: usize = 4096;

/// Fewer records are all searched, which takes no time to speak of.
const MIN_RECORDS_FOR_NEAR: usize = 50_000;
const NEAR_S: f64 = 600.0;
/// Some writers put all annotations into the first records, or into the last.
const END_RECORDS: usize = 64;

/// The annotations, and each record's time stamp.
type Found = (Parsed, Vec<Option<f64>>);

pub struct Lists<'a> {
    pub file: &'a DataFile,
    pub header: &'a Header,
    /// Where they lie in each record.
    pub spans: &'a [Range<usize>],
    pub records: usize,
}

impl Lists<'_> {
    pub fn all(&self, progress: &Progress) -> Result<Found> {
        self.of(0..self.records, progress)
    }

    /// Those around a short span of a long, continuous file, with only the first stamp. `None` if all must be searched:
    /// where an annotation lies far from its time or lasts long, or where the stamps tell of a gap.
    pub fn near(
        &self,
        [start_s, end_s]: [f64; 2],
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Option<Found>> {
        let record_s = self.header.record_s;
        let record_at = |time_s: f64| ((time_s / record_s) as usize).min(self.records);
        let around = record_at(start_s - NEAR_S)..record_at(end_s + NEAR_S + record_s);
        if self.spans.is_empty()
            || self.records < MIN_RECORDS_FOR_NEAR
            || around.is_empty()
            || around.len() > self.records / 4
        {
            return Ok(None);
        }
        let mut found = Found::default();
        for records in union(vec![0..END_RECORDS, around, self.records - END_RECORDS..self.records]) {
            let (parsed, stamps) = self.of(records.clone(), progress)?;
            if records.start == 0 {
                found.1.extend(stamps.first());
            }
            let first_s = found.1.first().copied().flatten().unwrap_or(0.0);
            let time_of = |record: usize| first_s + record as f64 * record_s;
            let is_late = |(record, stamp): (usize, &Option<f64>)| {
                stamp.is_some_and(|own| own > time_of(record) + 0.999 * record_s)
            };
            let is_stray = |own: &crate::Annotation| {
                let here_s = time_of(records.start) - NEAR_S / 10.0..time_of(records.end) + NEAR_S / 10.0;
                !here_s.contains(&own.onset_s) || own.end_s() - own.onset_s > NEAR_S
            };
            if records.clone().zip(&stamps).any(is_late) || parsed.annotations.iter().any(is_stray) {
                return Ok(None);
            }
            found.0.annotations.extend(parsed.annotations);
            found.0.unreadable += parsed.unreadable;
        }
        notes.push(format!(
"Annotations were sought only within {} minutes of the span, so a longer one that began earlier is missing. \
demix clean with --reject none searches the whole file.",
NEAR_S / 60.0
));
        Ok(Some(found))
    }

    fn of(&self, records: Range<usize>, progress: &Progress) -> Result<Found> {
        let Self { file, header, spans, .. } = *self;
        let mut parsed = Parsed::default();
        let mut stamps = Vec::new();
        let (Some(first), Some(last)) = (spans.first(), spans.last()) else { return Ok((parsed, stamps)) };
        let record_bytes = header.record_bytes();
        let is_skipping = record_bytes > MIN_SKIPPED_BYTES && last.end > first.start;
        let wanted = if is_skipping { first.start..last.end } else { 0..record_bytes };
        let gather = |records: &Range<usize>| {
            let mut bytes = vec![0; records.len() * wanted.len()];
            let offsets = records.clone().map(|record| (header.size() + record * record_bytes + wanted.start) as u64);
            let piece_len = if is_skipping { wanted.len() } else { bytes.len() };
            file.read_each(offsets.zip(bytes.chunks_mut(piece_len)));
            bytes
        };
        for batch in blocks(records, CHUNK_BYTES.div_ceil(record_bytes)).chunks(8) {
            progress.advance(batch[0].start, self.records)?;
            for record in
                batch.par_iter().map(gather).collect::<Vec<_>>().iter().flat_map(|all| all.chunks(wanted.len()))
            {
                let read =
                    |span: &Range<usize>| parsed.read(&record[span.start - wanted.start..span.end - wanted.start]);
                stamps.extend(spans.iter().map(read).collect::<Vec<_>>().first().copied());
            }
        }
        file.verify()?;
        Ok((parsed, stamps))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::tests::opened_with;
    use crate::{ReadOptions, Recording};

    /// One sample a second, with one more list in a record, and all stamps from the middle on later by `gap_s`.
    fn opened(record: usize, list: &str, gap_s: usize) -> Recording {
        let records = MIN_RECORDS_FOR_NEAR;
        let mut text = format!("{:168}01.01.2000.00.00{:8}{:44}{records:<8}{:8}{:4}", "0", "768", "EDF+C", "1", "2");
        text += &format!("{:16}{:16}{:176}", "Cz", "EDF Annotations", "");
        for pair in [["-1"; 2], ["1"; 2], ["-32768"; 2], ["32767"; 2]] {
            text += &format!("{:8}{:8}", pair[0], pair[1]);
        }
        text += &format!("{:160}{:8}{:8}{:64}", "", "1", "16", "");
        for number in 0..records {
            let stamp_s = number + if number >= records / 2 { gap_s } else { 0 };
            text += &format!("ab{:\0<32}", format!("+{stamp_s}\x14\x14\0{}", if number == record { list } else { "" }));
        }
        let options = ReadOptions { wanted_s: Some([30_000.0, 30_010.0]), ..ReadOptions::default() };
        opened_with(text.as_bytes(), "edf", &options).unwrap()
    }

    fn was_partial(recording: &Recording) -> bool {
        recording.notes.iter().any(|note| note.contains("only within 10 minutes"))
    }

    #[test]
    fn an_annotation_beside_its_time_is_found_without_a_whole_search_and_that_is_said() {
        let recording = opened(30_005, "+30005\x14spike\x14\0", 0);
        assert_eq!(recording.annotations[0].onset_s, 30_005.0);
        assert!(was_partial(&recording));
    }

    #[test]
    fn an_annotation_at_the_front_or_a_gap_brings_the_whole_search() {
        assert!(!was_partial(&opened(0, "+30005\x14spike\x14\0", 0)));
        let with_gap = opened(0, "", 100);
        assert!(!was_partial(&with_gap));
        assert_eq!(with_gap.timeline.segments().len(), 2);
    }
}
