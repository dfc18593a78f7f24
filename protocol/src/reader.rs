//! Reads big-endian fields from a byte slice, with bounds checks.

use std::net::Ipv4Addr;

/// A cursor that consumes a byte slice from the front.
pub(crate) struct Reader<'a> {
    remaining: &'a [u8],
}

/// The error when too few bytes remain for a field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TooShort;

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { remaining: bytes }
    }

    /// The bytes that have not been read yet.
    pub fn remaining(&self) -> &'a [u8] {
        self.remaining
    }

    pub fn is_empty(&self) -> bool {
        self.remaining.is_empty()
    }

    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8], TooShort> {
        self.remaining.split_off(..count).ok_or(TooShort)
    }

    pub fn u8(&mut self) -> Result<u8, TooShort> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u16(&mut self) -> Result<u16, TooShort> {
        self.array().map(u16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32, TooShort> {
        self.array().map(u32::from_be_bytes)
    }

    pub fn address(&mut self) -> Result<Ipv4Addr, TooShort> {
        self.array::<4>().map(Ipv4Addr::from)
    }

    /// Reads a one-byte length, and then that many bytes.
    pub fn u8_prefixed(&mut self) -> Result<&'a [u8], TooShort> {
        let length = self.u8()?;
        self.bytes(length.into())
    }

    /// Reads a two-byte length, and then that many bytes.
    pub fn u16_prefixed(&mut self) -> Result<&'a [u8], TooShort> {
        let length = self.u16()?;
        self.bytes(length.into())
    }

    /// Calls `read_item` until no bytes remain.
    pub fn repeat_to_end<T>(
        &mut self,
        read_item: impl Fn(&mut Self) -> Result<T, TooShort>,
    ) -> Result<Vec<T>, TooShort> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(read_item(self)?);
        }
        Ok(items)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], TooShort> {
        let (first, rest) = self.remaining.split_first_chunk().ok_or(TooShort)?;
        self.remaining = rest;
        Ok(*first)
    }
}
