//! MNE's block of annotations. Their onsets count from the start of the acquisition, `first_s` before the first sample.

use std::path::Path;

use chrono::{DateTime, NaiveDateTime};
use serde_json::{Value, json};

use super::tags::{Chain, doubles, list, text, within};
use super::{block, kind};
use crate::formats::assemble;
use crate::formats::joined::{BREAK, Joined};
use crate::recording::{AnnotationDetails, Channel};
use crate::{Annotation, Progress, Recording, Result};

/// `skips` say before which sample how many were not recorded.
pub fn read(
    recording: &mut Recording,
    chain: &mut Chain,
    first_s: f64,
    skips: &[(usize, f64)],
    len: usize,
) -> Result<()> {
    let rate_hz = recording.channels[0].rate_hz;
    let (joins, annotations): (Vec<_>, Vec<_>) = listed(chain, first_s)?.into_iter().partition(|own| own.text == BREAK);
    let gaps = skips.iter().map(|&(before, skipped)| (before, skipped / rate_hz));
    let gapped = assemble::broken_at(gaps.clone(), rate_hz, len);
    let joins = joins.iter().map(|join| ((gapped.stored_s(join.onset_s) * rate_hz).round() as usize, 0.0));
    recording.timeline = assemble::broken_at(gaps.chain(joins), rate_hz, len);
    recording.annotate(annotations);
    Ok(())
}

/// Of a file that holds nothing else, with the date that they count from.
pub fn read_alone(path: &Path, progress: &Progress) -> Result<(Vec<Annotation>, Option<NaiveDateTime>)> {
    let mut chain = Chain::open(path, progress)?;
    let date = chain.numbers(block::ANNOTATIONS, kind::DATE)?;
    let start = date.first_chunk().and_then(|&[seconds, micros]| {
        assemble::later_by(DateTime::from_timestamp(seconds as i64, 0)?.naive_utc(), micros * 1e-6)
    });
    let mut annotations = listed(&mut chain, 0.0)?;
    annotations.retain(|own| own.text != BREAK && own.end_s().is_finite());
    Ok((annotations, start))
}

fn listed(chain: &mut Chain, first_s: f64) -> Result<Vec<Annotation>> {
    let onsets_s = chain.numbers(block::ANNOTATIONS, kind::ONSETS)?;
    let ends_s = chain.numbers(block::ANNOTATIONS, kind::ENDS)?;
    let texts = chain.list(block::ANNOTATIONS, kind::COMMENT)?;
    let mut json = |kind| -> Result<Value> {
        let text = chain.texts(block::ANNOTATIONS, kind)?.pop().unwrap_or_default();
        Ok(serde_json::from_str(&text).unwrap_or_default())
    };
    let channel_lists = json(kind::CHANNEL_LISTS)?;
    let extras = json(kind::FREE_LIST)?;

    let mut annotations = Vec::new();
    for (index, ((onset_s, end_s), text)) in onsets_s.into_iter().zip(ends_s).zip(texts).enumerate() {
        let details = AnnotationDetails {
            channels: serde_json::from_value(channel_lists[index].clone()).unwrap_or_default(),
            extras: extras[index].as_object().filter(|values| !values.is_empty()).cloned().map(Value::Object),
            ..AnnotationDetails::default()
        };
        let duration_s = Some(end_s - onset_s).filter(|&duration_s| duration_s > 0.0);
        annotations.push(Annotation::new(onset_s - first_s, duration_s, text).with_details(details));
    }
    Ok(annotations)
}

/// In double precision, since single is out by milliseconds after some hours. `date` is that of the acquisition.
pub fn write(joined: &Joined, channels: &[Channel], first_s: f64, date: Option<[i32; 2]>) -> Vec<u8> {
    let rate_hz = channels[0].rate_hz;
    let breaks = joined.breaks.iter().map(|&(sample, _)| Annotation::new(sample as f64 / rate_hz, None, BREAK));
    let present = |annotation: &Annotation| -> Vec<String> {
        let is_present = |name: &&String| channels.iter().any(|channel| channel.name == **name);
        annotation.channels().iter().filter(is_present).cloned().collect()
    };
    // One that is only about channels that were dropped goes with them.
    let is_kept = |own: &&Annotation| !own.text.is_empty() && (own.channels().is_empty() || !present(own).is_empty());
    let all: Vec<Annotation> = joined.annotations.iter().filter(is_kept).cloned().chain(breaks).collect();
    if all.is_empty() {
        return Vec::new();
    }
    let mut tags = vec![
        doubles(kind::ONSETS, all.iter().map(|annotation| first_s + annotation.onset_s)),
        doubles(kind::ENDS, all.iter().map(|annotation| first_s + annotation.end_s())),
        list(kind::COMMENT, all.iter().map(|annotation| annotation.text.as_str())),
    ];
    tags.extend(date.map(|date| doubles(kind::DATE, date.into_iter().map(f64::from))));
    if all.iter().any(|annotation| !annotation.channels().is_empty()) {
        tags.push(text(kind::CHANNEL_LISTS, &json!(all.iter().map(present).collect::<Vec<_>>()).to_string()));
    }
    let extras = |annotation: &Annotation| annotation.details()?.extras.clone();
    if all.iter().any(|annotation| extras(annotation).is_some()) {
        let each: Vec<Value> = all.iter().map(|annotation| extras(annotation).unwrap_or(json!({}))).collect();
        tags.push(text(kind::FREE_LIST, &json!(each).to_string()));
    }
    within(block::ANNOTATIONS, tags.concat())
}
