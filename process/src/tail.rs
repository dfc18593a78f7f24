//! The end of a router's debugging text. However much it prints, only this much is held.

const KEPT_BYTES: usize = 16 << 10;
const SHOWN_LINES: usize = 15;

pub(super) struct Tail {
    /// `bytes[..length]` is the latest text; the rest is room to read into.
    bytes: Vec<u8>,
    length: usize,
    total: u64,
    /// How much has come since `take_fresh`; none if the run is not traced.
    fresh: Option<usize>,
}

impl Tail {
    pub fn new(traced: bool) -> Self {
        Self { bytes: Vec::new(), length: 0, total: 0, fresh: traced.then_some(0) }
    }

    pub fn is_traced(&self) -> bool {
        self.fresh.is_some()
    }

    /// How much has been printed in all.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// Adds what `read` puts in the space that it is given, and returns how much that was.
    pub fn fill(&mut self, read: impl FnOnce(&mut [u8]) -> usize) -> usize {
        if self.length > 2 * KEPT_BYTES {
            self.bytes.copy_within(self.length - KEPT_BYTES..self.length, 0);
            self.length = KEPT_BYTES;
        }
        // The room grows with the text, so that a thousand quiet routers cost nothing.
        let wanted = self.length + (4 * self.length).max(1024);
        if self.bytes.len() < wanted {
            self.bytes.resize(wanted, 0);
        }
        let added = read(&mut self.bytes[self.length..]);
        self.length += added;
        self.total += added as u64;
        self.fresh = self.fresh.map(|fresh| fresh + added);
        added
    }

    pub fn take_fresh(&mut self) -> String {
        let Some(fresh) = self.fresh.as_mut().map(std::mem::take) else { return String::new() };
        let text = self.last(fresh);
        if fresh > KEPT_BYTES {
            format!("[{} bytes left out]\n{text}", fresh - KEPT_BYTES)
        } else {
            text
        }
    }

    pub fn last_lines(&self) -> String {
        let text = self.last(self.length);
        let lines: Vec<_> = text.trim_end().lines().collect();
        let mut shown = lines[lines.len().saturating_sub(SHOWN_LINES)..].to_vec();
        // Of a last line that never ends, the end is the news.
        if let Some(last) = shown.last_mut()
            && let Some((at, _)) = last.char_indices().nth_back(239)
        {
            *last = &last[at..];
        }
        shown.join("\n")
    }

    fn last(&self, bytes: usize) -> String {
        String::from_utf8_lossy(&self.bytes[self.length - bytes.min(KEPT_BYTES)..self.length])
            .into_owned()
    }
}
