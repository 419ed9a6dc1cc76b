//! Gathering what the labels are judged from: a high-passed sample of the components and the reference leads.

use std::ops::Range;

use super::{ComponentLabel, cardiac, measures, rules};
use crate::decomposition::{Decomposition, FitSettings};
use crate::detect::{Signal, Signals};
use crate::dsp::Cascade;
use crate::recording::Channel;
use crate::rows::total;
use crate::sampling::training;
use crate::{ChannelKind, Progress, Result};

/// A long recording is represented by pieces of this length, in which a heart falls out of step with itself.
const PIECE_S: f64 = 30.0;
const MAX_PIECES: usize = 10;
/// At high rates there are fewer pieces, so that they hold about this many samples.
const ENOUGH_SAMPLES: usize = 131_072;
const MAX_PIECE_LEN: usize = 600_000;
/// Of each kind. A 12-lead ECG shows one heart.
const MAX_LEADS: usize = 4;

/// What each component probably is, in order.
pub fn label_components(decomposition: &Decomposition, progress: &Progress) -> Result<Vec<ComponentLabel>> {
    progress.begin("Labelling components")?;
    let rate_hz = decomposition.components.channels[0].rate_hz;
    let pieces = sample(&decomposition.usable, rate_hz);
    // The rules' limits hold for the usual high-pass, whichever the fit had.
    let usual_hz = FitSettings::default().highpass_hz_for(decomposition.modality, rate_hz);
    let highpass_hz = Cascade::check_frequency(usual_hz, rate_hz).map_or(0.0, |()| usual_hz);
    let signals = training::prepare(&decomposition.components.channels, &pieces, highpass_hz, progress)?;

    let of_kind = |kind| decomposition.recording.channels.iter().filter(move |lead| lead.kind == kind).take(MAX_LEADS);
    let prepare = |lead| {
        let copy = training::prepare(&[aligned(lead, &pieces, rate_hz)], &signals.segments, highpass_hz, progress)?;
        Ok((lead, Signal::new(copy.data.row(0), &signals.segments, rate_hz)))
    };
    let leads = of_kind(ChannelKind::Eog).chain(of_kind(ChannelKind::Ecg)).map(prepare).collect::<Result<Vec<_>>>()?;
    progress.reach(0.3)?;

    let signals = Signals { data: &signals.data, segments: &signals.segments, rate_hz };
    let (each, context) = measures::measure(decomposition, signals, &leads, progress)?;
    let mut labels: Vec<ComponentLabel> = each.iter().map(|measures| rules::judge(measures, &context)).collect();
    if context.cardiac {
        cardiac::revise(&mut labels, decomposition, &signals.normalised());
    }
    Ok(labels)
}

/// All of `segments` if they are short enough, and otherwise pieces spread evenly over them.
fn sample(segments: &[Range<usize>], rate_hz: f64) -> Vec<Range<usize>> {
    let piece = ((PIECE_S * rate_hz) as usize).clamp(256, MAX_PIECE_LEN);
    training::sample_in_pieces(segments, piece, piece * (ENOUGH_SAMPLES / piece).clamp(1, MAX_PIECES))
}

/// A lead during `pieces`, end to end and at their rate. A missing sample repeats the one before it.
fn aligned(lead: &Channel, pieces: &[Range<usize>], rate_hz: f64) -> Channel {
    let own = |t: usize| ((t as f64 * (lead.rate_hz / rate_hz)) as usize).min(lead.len());
    let mut values = Vec::with_capacity(total(pieces));
    for piece in pieces {
        let first = own(piece.start);
        let read = lead.samples.to_vec(first..(own(piece.end) + 1).min(lead.len()));
        let mut last = read.iter().copied().find(|x| x.is_finite()).unwrap_or(0.0);
        for t in piece.clone() {
            let during = read.get(own(t) - first..own(t + 1).max(own(t) + 1) - first).unwrap_or_default();
            let mean = during.iter().sum::<f64>() / during.len() as f64;
            last = if mean.is_finite() { mean } else { last };
            values.push(last);
        }
    }
    Channel { rate_hz, ..lead.with_samples(values) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_recording_is_sampled_from_start_to_end() {
        let pieces = sample(&[0..3_000_000, 3_000_010..7_372_800], 256.0);
        assert!(pieces.len() == MAX_PIECES);
        assert!(pieces[0].start < 500_000);
        assert!(pieces[MAX_PIECES - 1].end > 6_800_000);
    }
}
