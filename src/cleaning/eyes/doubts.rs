//! The waves that are proposed to stay. They get a layer too, so that the user can remove them as well as sure ones.

use std::ops::Range;

use super::events::{CORE_S, EVENT_S, GATE_S, MIN_SPACING_S, background};
use super::find::Wave;
use super::limits::Limits;
use super::signals::Signals;
use super::subtract::{Layer, Peak, Source};
use crate::cleaning::Kind;
use crate::dsp::series::{add_scaled, correlation, overlap, spans_of};

const MAX_SOURCES: usize = 6;

/// In order of time: each wave once, and only as far as the `sure` ones, which make those `changes`, leave it as it is.
pub fn untouched(mut waves: Vec<Wave>, sure: &[Wave], changes: &[f32], signals: &Signals) -> Vec<Wave> {
    let mut is_taken = vec![false; signals.len()];
    sure.iter().for_each(|wave| is_taken[wave.peak] = true);
    waves.retain_mut(|wave| {
        let near = signals.around(wave.peak, MIN_SPACING_S, MIN_SPACING_S);
        let is_small = wave.kind != Kind::BlinkLikeWave && wave.size(signals) < Limits::MIN_LISTED_SIZE;
        if is_small || is_taken[near].contains(&true) || changes[wave.peak] > Limits::MAX_CHANGE {
            return false;
        }
        is_taken[wave.peak] = true;
        let is_changed = |&t: &usize| changes[t] > Limits::MAX_CHANGE;
        let start = (wave.span.start..wave.peak).rfind(is_changed).map_or(wave.span.start, |t| t + 1);
        wave.span = start..(wave.peak..wave.span.end).find(is_changed).unwrap_or(wave.span.end);
        true
    });
    waves.sort_by_key(|wave| wave.peak);
    for next in 1..waves.len() {
        if waves[next - 1].kind != waves[next].kind {
            let border = waves[next - 1].peak.midpoint(waves[next].peak);
            waves[next - 1].span.end = waves[next - 1].span.end.min(border);
            waves[next].span.start = waves[next].span.start.max(border);
        }
    }
    waves
}

/// Waves of like fields share a source. The largest start one each.
pub fn layer(waves: &[Wave], signals: &Signals) -> Layer {
    let mut order: Vec<usize> = (0..waves.len()).collect();
    let rank = |index: usize| (waves[index].kind == Kind::BlinkLikeWave, waves[index].size(signals));
    order.sort_by(|&a, &b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
    let mut sources: Vec<Source> = Vec::new();
    let mut peaks = Vec::new();
    for Wave { kind, peak, span, field, .. } in order.into_iter().map(|index| &waves[index]) {
        let likeness = sources.iter().map(|source| correlation(&source.pattern, field)).enumerate();
        let source = match likeness.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((source, likeness)) if likeness > Limits::MIN_SOURCE_LIKENESS || sources.len() == MAX_SOURCES => {
                source
            }
            _ => {
                sources.push(Source { pattern: vec![0.0; field.len()], examples: Vec::new() });
                sources.len() - 1
            }
        };
        let Source { pattern, examples } = &mut sources[source];
        examples.push(signals.around(*peak, CORE_S, CORE_S));
        let share = (examples.len() as f32).recip();
        pattern.iter_mut().for_each(|weight| *weight *= 1.0 - share);
        add_scaled(pattern, share, field);
        peaks.push(Peak { kind: *kind, at: *peak, span: span.clone(), source });
    }
    peaks.sort_by_key(|peak| peak.at);

    let times: Vec<usize> = waves.iter().map(|wave| wave.peak).collect();
    let sound = spans_of(&signals.is_sound);
    let open = |around_s| -> Vec<Range<usize>> {
        let near = spans_of(&signals.near(&times, around_s));
        let parts = near.iter().flat_map(|span| sound.iter().map(move |sound| overlap(span, sound)));
        parts.filter(|part| !part.is_empty()).collect()
    };
    let is_background = background(signals, &signals.near(&times, EVENT_S), &signals.near(&times, [CORE_S; 2]));
    Layer { sources, peaks, background: spans_of(&is_background), slow: open(GATE_S), fast: open([CORE_S; 2]) }
}
