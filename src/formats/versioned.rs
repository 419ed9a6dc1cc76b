//! Demix's own JSON files, each of which names its format and its version.

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::Result;
use crate::error::{ensure, invalid};

/// Reads any version up to `version`. `what` is such as "a saved analysis".
pub fn parse_versioned<T: DeserializeOwned>(text: &str, format: &str, version: u32, what: &str) -> Result<T> {
    let damaged = |error: serde_json::Error| invalid!("it is not {what}, or is damaged ({error})");
    let value: Value = serde_json::from_str(text).map_err(damaged)?;
    ensure!(value["format"] == format, "it is not {what}");
    let found = &value["version"];
    let is_known = found.as_u64().is_some_and(|found| (1..=u64::from(version)).contains(&found));
    ensure!(is_known, "its format is version {found}, and this Demix reads up to version {version}; update Demix");
    serde_json::from_value(value).map_err(damaged)
}

/// As [`parse_versioned`], but a key that means nothing is an error, since it may be a misspelt or a later choice.
///
/// Serde's own check does not see into flattened structs and tagged enums.
pub fn parse_strictly<T: Serialize + DeserializeOwned>(
    text: &str,
    format: &str,
    version: u32,
    what: &str,
) -> Result<T> {
    let parsed: T = parse_versioned(text, format, version, what)?;
    let mut given: Value = serde_json::from_str(text).unwrap_or_default();
    let mut dropped = BTreeMap::new();
    find_dropped(&given, &json!(parsed), "", &mut dropped);
    // A default is not written back either. Unlike an unknown key, it cannot have just any value.
    for (key, pointer) in dropped {
        let Some(place) = given.pointer_mut(&pointer) else { continue };
        let own = std::mem::replace(place, json!([[[[[{ "": false }]]]], ""]));
        ensure!(
            T::deserialize(&given).is_err(),
            "it has the key \"{key}\", which this Demix does not know (at {pointer}); correct it, or update Demix"
        );
        given.pointer_mut(&pointer).into_iter().for_each(|place| *place = own.clone());
    }
    Ok(parsed)
}

/// By name, the keys of `given` that `written` lacks, each with the JSON pointer of its first use.
fn find_dropped(given: &Value, written: &Value, pointer: &str, dropped: &mut BTreeMap<String, String>) {
    let inner = |key: &str| format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"));
    match given {
        Value::Object(fields) => fields.iter().for_each(|(key, field)| match written.get(key) {
            Some(written) => find_dropped(field, written, &inner(key), dropped),
            None => _ = dropped.entry(key.clone()).or_insert_with(|| inner(key)),
        }),
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate().filter(|(_, item)| item.is_object() || item.is_array()) {
                find_dropped(item, &written[index], &inner(&index.to_string()), dropped);
            }
        }
        _ => {}
    }
}
