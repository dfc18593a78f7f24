//! The AS_PATH attribute (§4.3 b): the autonomous systems that a route has passed through.

use std::fmt;
use std::ops::Range;

use crate::reader::Reader;

/// The number of an autonomous system (AS).
pub type Asn = u32;

// The types of path segment.
const AS_SET: u8 = 1;
const AS_SEQUENCE: u8 = 2;
const MAX_SEGMENT_LENGTH: usize = 255;

/// An AS path. It begins with the AS that sent the route, and ends with the AS that originated the
/// prefix.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AsPath {
    numbers: Box<[Asn]>,
    /// The ranges of `numbers` that are AS_SET segments. They are rare, because only route
    /// aggregation creates them.
    sets: Box<[Range<usize>]>,
}

impl AsPath {
    /// Every AS number in the path, beginning with the nearest AS.
    pub fn numbers(&self) -> &[Asn] {
        &self.numbers
    }

    /// The length of the path for route selection. An AS_SET counts as 1 (§9.1.2.2 a).
    pub fn length(&self) -> usize {
        self.numbers.len() - self.sets.iter().map(|set| set.len() - 1).sum::<usize>()
    }

    /// Returns the path with `times` copies of `asn` added at the front (§5.1.2).
    #[must_use]
    pub fn prepended(&self, asn: Asn, times: usize) -> Self {
        Self {
            numbers: std::iter::repeat_n(asn, times).chain(self.numbers.iter().copied()).collect(),
            sets: self.sets.iter().map(|set| set.start + times..set.end + times).collect(),
        }
    }

    pub(super) fn decode(value: &[u8]) -> Option<Self> {
        let mut reader = Reader::new(value);
        let (mut numbers, mut sets) = (Vec::with_capacity(value.len() / 4), Vec::new());
        while let Ok(segment_type) = reader.u8() {
            let count = usize::from(reader.u8().ok().filter(|&count| count > 0)?);
            match segment_type {
                AS_SET => sets.push(numbers.len()..numbers.len() + count),
                AS_SEQUENCE => {}
                _ => return None,
            }
            let (segment, _) = reader.bytes(4 * count).ok()?.as_chunks();
            numbers.extend(segment.iter().map(|&bytes| Asn::from_be_bytes(bytes)));
        }
        Some(Self { numbers: numbers.into(), sets: sets.into() })
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        self.for_each_segment(|segment_type, numbers| {
            out.extend([segment_type, numbers.len() as u8]);
            for asn in numbers {
                out.extend_from_slice(&asn.to_be_bytes());
            }
        });
    }

    pub(super) fn encoded_bytes(&self) -> usize {
        let mut bytes = 0;
        self.for_each_segment(|_, numbers| bytes += 2 + 4 * numbers.len());
        bytes
    }

    /// Calls `visit` with the type and the AS numbers of each path segment, in order.
    fn for_each_segment(&self, mut visit: impl FnMut(u8, &[Asn])) {
        let (mut start, end) = (0, self.numbers.len());
        // The empty range at the end makes the loop visit the sequence after the last set.
        for set in self.sets.iter().cloned().chain(std::iter::once(end..end)) {
            // A long sequence is split from its end, because prepending extends the first segment.
            for sequence in self.numbers[start..set.start].rchunks(MAX_SEGMENT_LENGTH).rev() {
                visit(AS_SEQUENCE, sequence);
            }
            start = set.end;
            if !set.is_empty() {
                visit(AS_SET, &self.numbers[set]);
            }
        }
    }
}

impl From<&[Asn]> for AsPath {
    fn from(sequence: &[Asn]) -> Self {
        Self { numbers: sequence.into(), sets: Box::default() }
    }
}

/// Formats the path as in `65002 65003 {65004 65005}`, with braces around an AS_SET.
impl fmt::Display for AsPath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut segments = Vec::new();
        self.for_each_segment(|segment_type, numbers| {
            let text = numbers.iter().map(Asn::to_string).collect::<Vec<_>>().join(" ");
            segments.push(if segment_type == AS_SET { format!("{{{text}}}") } else { text });
        });
        f.write_str(&segments.join(" "))
    }
}
