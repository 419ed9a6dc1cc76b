//! Gathering the annotation lists of EDF+, which are spread over all records.

use std::ops::Range;
use std::sync::Arc;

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

pub struct Lists {
    pub file: Arc<DataFile>,
    pub header: Header,
    /// Where they lie in each record.
    pub spans: Vec<Range<usize>>,
    pub records: usize,
}

impl Lists {
    pub fn all(&self, progress: &Progress) -> Result<Found> {
        self.of(0..self.records, progress)
    }

    /// The first stamp alone, if it places all records. It does not if the last tells of a gap.
    pub fn only_stamp(&self, progress: &Progress) -> Result<Option<Vec<Option<f64>>>> {
        let last = self.records - 1;
        let [first, latest] = [self.of(0..1, progress)?.1, self.of(last..last + 1, progress)?.1];
        Ok(match (&first[..], &latest[..]) {
            ([], []) => Some(first),
            ([Some(first_s)], [Some(last_s)]) if last_s - first_s - last as f64 * self.header.record_s < 1e-4 => {
                Some(first)
            }
            _ => None,
        })
    }

    fn of(&self, records: Range<usize>, progress: &Progress) -> Result<Found> {
        let Self { file, header, spans, .. } = self;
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
    use crate::formats::Opening;
    use crate::{Progress, ReadOptions};

    /// One sample a second, with a late event in an early record, and all stamps from the middle on later by `gap_s`.
    fn opening(gap_s: usize) -> (Opening, tempfile::TempDir) {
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
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("in.edf");
        std::fs::write(&path, text).unwrap();
        let options = ReadOptions { max_loaded_bytes: Some(0), ..ReadOptions::default() };
        (Opening::new(&path, &options, &Progress::default()).unwrap(), folder)
    }

    #[test]
    fn annotations_are_read_only_when_they_are_asked_for() {
        let (progress, (opening, folder)) = (Progress::default(), opening(0));
        let signals = opening.signals(&progress).unwrap().unwrap();
        assert!(signals.annotations.is_empty() && signals.duration_s() == 1000.0);
        assert_eq!(opening.recording(&progress).unwrap().annotations[0].onset_s, 905.0);

        let (opening, other) = self::opening(0);
        std::fs::write(other.path().join("in.edf"), "").unwrap();
        assert!(opening.recording(&progress).unwrap_err().to_string().contains("shrunk"));
        drop(folder);
    }

    #[test]
    fn signals_with_a_gap_cannot_be_had_without_their_annotations() {
        let (progress, (opening, _folder)) = (Progress::default(), opening(100));
        assert!(opening.signals(&progress).unwrap().is_none());
        assert_eq!(opening.recording(&progress).unwrap().timeline.segments().len(), 2);
    }
}
