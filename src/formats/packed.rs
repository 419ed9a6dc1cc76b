//! Bulky data within one of Demix's JSON files: JSON again, compressed by gzip and written in Base64.
//!
//! A night's events would take megabytes as plain JSON. The checksum of gzip also tells if they were damaged.

use std::io::{BufWriter, read_to_string};
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Packed(Arc<str>);

impl Packed {
    pub fn of(value: &impl Serialize) -> Result<Self> {
        let mut writer = BufWriter::new(GzEncoder::new(Vec::new(), Compression::new(4)));
        serde_json::to_writer(&mut writer, value).map_err(|_| Error::Internal)?;
        let bytes = writer.into_inner().map_err(|_| Error::Internal)?.finish()?;
        Ok(Self(BASE64_STANDARD.encode(bytes).into()))
    }

    /// `None` if it is damaged, or holds something else.
    pub fn unpack<T: DeserializeOwned>(&self) -> Option<T> {
        let bytes = BASE64_STANDARD.decode(&*self.0).ok()?;
        serde_json::from_str(&read_to_string(GzDecoder::new(&bytes[..])).ok()?).ok()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::properties(200))]

        #[test]
        fn numbers_come_back_exactly_or_not_at_all(values: Vec<(f32, f64)>, place: usize, letter in "[A-Za-z0-9]") {
            let packed = Packed::of(&values).unwrap();
            prop_assert_eq!(packed.unpack(), Some(values.clone()));
            let mut text = packed.0.to_string();
            let place = place % text.len();
            text.replace_range(place..=place, &letter);
            prop_assert!(Packed(text.into()).unpack::<Vec<(f32, f64)>>().is_none_or(|found| found == values));
        }
    }
}
