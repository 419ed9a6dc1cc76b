//! Gathering the annotation lists of EDF+, which are spread over all records.

use std::ops::Range;

use rayon::prelude::*;

use super::annotations::Parsed;
use super::header::Header;
use crate::recording::DataFile;
use crate::rows::blocks;
use crate::{Progress, Result};

/// Annotations are gathered from the records in about this much of the file at a time.
const CHUNK_BYTES: usize = 4 << 20;
/// Smaller records are read whole, since each read has its price.
const MIN_SKIPPED_BYTES: usize = 4096;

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

    /// Only the first stamp, and no annotations. `None` if the last stamp tells of a gap, which only all can place.
    pub fn first_stamp(&self, progress: &Progress) -> Result<Option<Found>> {
        let last = self.records - 1;
        let [first_s, last_s] = [self.of(0..1, progress)?.1, self.of(last..last + 1, progress)?.1];
        let ([Some(first_s)], [Some(last_s)]) = (&first_s[..], &last_s[..]) else { return Ok(None) };
        let delay_s = last_s - first_s - last as f64 * self.header.record_s;
        Ok((delay_s < 1e-4).then(|| (Parsed::default(), vec![Some(*first_s)])))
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
    use crate::formats::tests::opened_with;
    use crate::{ReadOptions, Recording};

    /// One sample a second, with a late event in an early record, and all stamps from the middle on later by `gap_s`.
    fn opened(spares_annotations: bool, gap_s: usize) -> Recording {
        let records = 1000;
        let mut text = format!("{:168}01.01.2000.00.00{:8}{:44}{records:<8}{:8}{:4}", "0", "768", "EDF+C", "1", "2");
        text += &format!("{:16}{:16}{:176}", "Cz", "EDF Annotations", "");
        for pair in [["-1"; 2], ["1"; 2], ["-32768"; 2], ["32767"; 2]] {
            text += &format!("{:8}{:8}", pair[0], pair[1]);
        }
        text += &format!("{:160}{:8}{:8}{:64}", "", "1", "16", "");
        for number in 0..records {
            let stamp_s = number + if number >= records / 2 { gap_s } else { 0 };
            let list = if number == 80 { "+905\x14spike\x14\0" } else { "" };
            text += &format!("ab{:\0<32}", format!("+{stamp_s}\x14\x14\0{list}"));
        }
        let options = ReadOptions { spares_annotations, max_loaded_bytes: Some(0), ..ReadOptions::default() };
        opened_with(text.as_bytes(), "edf", &options).unwrap()
    }

    #[test]
    fn annotations_are_all_read_or_else_none_and_that_is_said() {
        assert_eq!(opened(false, 0).annotations[0].onset_s, 905.0);
        let spared = opened(true, 0);
        assert!(spared.annotations.is_empty() && spared.notes[0].contains("not read"));
    }

    #[test]
    fn a_gap_is_found_even_if_no_annotation_is_wanted() {
        assert_eq!(opened(true, 100).timeline.segments().len(), 2);
    }
}
