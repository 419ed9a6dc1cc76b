//! FIF, the format of Neuromag systems and of MNE: a chain of big-endian tags, grouped into nested blocks.
//!
//! The one crate for it was rejected, as it neither writes nor checks sizes before it allocates.

mod annotations;
mod carried;
mod channel;
mod coils;
pub mod ica;
mod read;
mod tags;
mod write;

pub use annotations::read_alone as read_annotations;
pub use carried::without_texts;
pub use read::read;
pub use write::write;

/// The tag that identifies a file, with its type.
pub const MAGIC: &[u8] = b"\0\0\0\x64\0\0\0\x1f";

/// MNE knows no MCG channels, so they are written as MEG, and the description says so.
pub const MCG_REMARK: &str = "The magnetic channels are MCG.";
/// How a list, which is parted by colons, holds one.
const COLON: &str = "{COLON}";

/// The kinds of tags.
mod kind {
    pub const FILE_ID: i32 = 100;
    pub const DIRECTORY_POINTER: i32 = 101;
    pub const BLOCK_ID: i32 = 103;
    pub const PARENT_BLOCK_ID: i32 = 110;
    /// Those of a block, and of the file and the block that it was made from.
    pub const IDS: [i32; 3] = [BLOCK_ID, 109, PARENT_BLOCK_ID];
    pub const BLOCK_START: i32 = 104;
    pub const BLOCK_END: i32 = 105;
    pub const FREE_LIST: i32 = 106;
    pub const NOTHING: i32 = 108;
    pub const REFERENCE_ROLE: i32 = 115;
    pub const REFERENCE_NAME: i32 = 118;
    pub const CHANNEL_COUNT: i32 = 200;
    pub const RATE: i32 = 201;
    pub const PACKING: i32 = 202;
    pub const CHANNEL: i32 = 203;
    pub const DATE: i32 = 204;
    pub const COMMENT: i32 = 206;
    pub const FIRST_SAMPLE: i32 = 208;
    pub const POINT: i32 = 213;
    pub const LOWPASS: i32 = 219;
    pub const BAD_NUMBERS: i32 = 220;
    pub const TRANSFORM: i32 = 222;
    pub const HIGHPASS: i32 = 223;
    pub const MAINS: i32 = 235;
    pub const LONG_NAME: i32 = 258;
    pub const BUFFER: i32 = 300;
    pub const SKIPPED_BUFFERS: i32 = 301;
    pub const SKIPPED_SAMPLES: i32 = 303;
    pub const PROJECTED_NAMES: i32 = 3417;
    pub const ROW_NAMES: i32 = 3502;
    pub const NAMES: i32 = 3507;
    pub const CUSTOM_REFERENCE: i32 = 3567;
    pub const ONSETS: i32 = 3568;
    pub const ENDS: i32 = 3569;
    pub const CHANNEL_LISTS: i32 = 3801;
}

/// The kinds of blocks.
mod block {
    pub const MEASUREMENT: i32 = 100;
    pub const INFO: i32 = 101;
    pub const RAW: i32 = 102;
    pub const HEAD_SHAPE: i32 = 107;
    pub const HEAD_FIT: i32 = 109;
    pub const CONTINUOUS: i32 = 112;
    pub const CHANNEL: i32 = 113;
    pub const REFERENCE: i32 = 118;
    pub const SHIELDED: i32 = 119;
    pub const PROJECTORS: i32 = 313;
    pub const PROJECTOR: i32 = 314;
    pub const BAD_CHANNELS: i32 = 359;
    pub const COMPENSATION: i32 = 370;
    pub const ICA: i32 = 374;
    pub const ANNOTATIONS: i32 = 3810;
    /// Those that hold samples.
    pub const DATA: [i32; 3] = [RAW, CONTINUOUS, SHIELDED];
}

/// The types of a tag's data.
mod data {
    pub const SHORT: i32 = 2;
    pub const INT: i32 = 3;
    pub const FLOAT: i32 = 4;
    pub const DOUBLE: i32 = 5;
    pub const TEXT: i32 = 10;
    pub const PACKED_SHORT: i32 = 16;
    pub const CHANNEL: i32 = 30;
    pub const ID: i32 = 31;
    pub const POINT: i32 = 33;
    /// Added to the type of its numbers.
    pub const MATRIX: i32 = 1 << 30;
}
