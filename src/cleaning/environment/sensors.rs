//! The sensors and times from which the cleaners of an MCG learn.

use std::ops::Range;

use super::limits::Limits;
use crate::detect::faults::{Fault, Faults};
use crate::detect::sources::is_reference;
use crate::recording::summarise;
use crate::rows::total;
use crate::sampling::{Selection, select_with_faults, usable};
use crate::{Error, Modality, Progress, Recording, Result, words};

/// The magnetic sensors that can be used, with the reference sensors last, and the times at which all can.
pub struct Sensors {
    pub indices: Vec<usize>,
    pub segments: Vec<Range<usize>>,
    /// Those that are left out for a fault.
    pub faults: Faults,
}

impl Sensors {
    /// The error is why they are too few.
    pub fn of(recording: &Recording, progress: &Progress) -> Result<Result<Self, String>> {
        let (mut selection, faults) =
            match select_with_faults(recording, Modality::Mcg, None, &mut Vec::new(), progress) {
                Err(Error::NotEnoughData(_)) => return Ok(Err("it takes at least 2 usable sensors".into())),
                other => other?,
            };
        let rate_hz = recording.channels[selection.fitted[0]].rate_hz;
        let is_wanted = |&index: &usize| {
            let channel = &recording.channels[index];
            is_reference(channel) && !channel.bad && channel.rate_hz == rate_hz && !selection.fitted.contains(&index)
        };
        let references: Vec<usize> = (0..recording.channels.len()).filter(is_wanted).collect();
        let summaries = summarise(&recording.pick(&references), progress)?;
        for (index, summary) in references.into_iter().zip(summaries) {
            if !summary.is_flat() && summary.unusable.is_empty() {
                selection.fitted.push(index);
                selection.summaries.push(summary);
            }
        }
        // A tram or a jump is a gross outlier, and is what these cleaners are for.
        let segments = usable::segments(recording, &selection, true, &mut Vec::new(), progress)?;
        if (total(&segments) as f64) < Limits::MIN_DURATION_S * rate_hz {
            return Ok(Err(format!("it takes {} of usable data", words::duration(Limits::MIN_DURATION_S))));
        }
        let Selection { fitted: indices, .. } = selection;
        Ok(Ok(Self { indices, segments, faults }))
    }

    /// Without those at these places among the indices.
    pub fn without_reversed(&self, places: &[usize]) -> Self {
        let reversed = Vec::from_iter(places.iter().map(|&place| self.indices[place]));
        let mut faults = self.faults.clone();
        faults.extend(reversed.iter().map(|&index| (index, Fault::Reversed)));
        faults.sort_by_key(|&(index, _)| index);
        let indices = self.indices.iter().copied().filter(|index| !reversed.contains(index)).collect();
        Self { indices, segments: self.segments.clone(), faults }
    }
}
