//! The binary wire. A frame is a little-endian `u32` length, followed by that many bytes of
//! bincode.

use bincode::config::{Configuration, Limit, LittleEndian, Varint, standard};
use bincode::{Decode, Encode};

use super::error::WireError;

/// The size of the length prefix of a frame.
pub const PREFIX_BYTES: usize = 4;

/// The maximum memory that decoding one frame may allocate, regardless of the lengths that the
/// frame states.
const MAX_FRAME_BYTES: usize = 256 << 20;

const CONFIG: Configuration<LittleEndian, Varint, Limit<MAX_FRAME_BYTES>> = standard().with_limit();

/// Appends `frame`, with its length prefix, to `out`.
pub fn encode(frame: &impl Encode, out: &mut Vec<u8>) -> Result<(), WireError> {
    let start = out.len();
    out.extend([0; PREFIX_BYTES]);
    let length = bincode::encode_into_std_write(frame, out, CONFIG)
        .map_err(|error| WireError(error.to_string()))?;
    let length = u32::try_from(length).map_err(|_| WireError("the frame is too long".into()))?;
    out[start..start + PREFIX_BYTES].copy_from_slice(&length.to_le_bytes());
    Ok(())
}

/// The length of the frame at the start of `bytes`, not counting its prefix. Returns `None` if the
/// prefix is incomplete.
pub fn frame_length(bytes: &[u8]) -> Option<usize> {
    bytes.first_chunk().map(|prefix| u32::from_le_bytes(*prefix) as usize)
}

/// Decodes a frame whose length prefix has been removed. Bytes after the known fields are ignored,
/// so that later versions can add fields.
pub fn decode<T: Decode<()>>(bytes: &[u8]) -> Result<T, WireError> {
    match bincode::decode_from_slice(bytes, CONFIG) {
        Ok((frame, _)) => Ok(frame),
        Err(error) => Err(WireError(error.to_string())),
    }
}
