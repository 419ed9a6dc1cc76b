//! Demix's own JSON files, each of which names its format and its version.

use serde::de::DeserializeOwned;

use crate::Result;
use crate::error::{ensure, invalid};

/// Reads any version up to `version`. `what` is such as "a saved analysis".
pub fn parse_versioned<T: DeserializeOwned>(text: &str, format: &str, version: u32, what: &str) -> Result<T> {
    let damaged = |error: serde_json::Error| invalid!("it is not {what}, or is damaged ({error})");
    let value: serde_json::Value = serde_json::from_str(text).map_err(damaged)?;
    ensure!(value["format"] == format, "it is not {what}");
    let found = &value["version"];
    let is_known = found.as_u64().is_some_and(|found| (1..=u64::from(version)).contains(&found));
    ensure!(is_known, "its format is version {found}, and this Demix reads up to version {version}; update Demix");
    serde_json::from_value(value).map_err(damaged)
}
