//! Keeps the most recent part of a router's debugging text, in a bounded amount of memory.

const KEPT_BYTES: usize = 16 << 10;
const SHOWN_LINES: usize = 15;

/// The last `KEPT_BYTES` or more of a router's debugging text.
pub(super) struct OutputTail {
    /// `bytes[..length]` is the most recent text. The rest is free space for the next read.
    bytes: Vec<u8>,
    length: usize,
    total: u64,
    /// The number of bytes added since `take_new_text`, or `None` if the run is not traced.
    new_bytes: Option<usize>,
}

impl OutputTail {
    pub fn new(traced: bool) -> Self {
        Self { bytes: Vec::new(), length: 0, total: 0, new_bytes: traced.then_some(0) }
    }

    pub fn is_traced(&self) -> bool {
        self.new_bytes.is_some()
    }

    /// The total number of bytes that the router has printed.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// Calls `read` with a free buffer, and appends the bytes that it reads. Returns their number.
    pub fn fill(&mut self, read: impl FnOnce(&mut [u8]) -> usize) -> usize {
        if self.length > 2 * KEPT_BYTES {
            self.bytes.copy_within(self.length - KEPT_BYTES..self.length, 0);
            self.length = KEPT_BYTES;
        }
        // The buffer grows with the text, so that routers that print nothing use little memory.
        let wanted = self.length + (4 * self.length).max(1024);
        if self.bytes.len() < wanted {
            self.bytes.resize(wanted, 0);
        }
        let added = read(&mut self.bytes[self.length..]);
        self.length += added;
        self.total += added as u64;
        self.new_bytes = self.new_bytes.map(|new_bytes| new_bytes + added);
        added
    }

    /// The text added since the previous call. Empty unless the run is traced.
    pub fn take_new_text(&mut self) -> String {
        let Some(new_bytes) = self.new_bytes.as_mut().map(std::mem::take) else {
            return String::new();
        };
        let text = self.last(new_bytes);
        if new_bytes > KEPT_BYTES {
            format!("[{} bytes left out]\n{text}", new_bytes - KEPT_BYTES)
        } else {
            text
        }
    }

    /// The last few lines, for a failure report.
    pub fn last_lines(&self) -> String {
        let text = self.last(self.length);
        let lines: Vec<_> = text.trim_end().lines().collect();
        let mut shown = lines[lines.len().saturating_sub(SHOWN_LINES)..].to_vec();
        // If the last line is very long, show only its end, which is the most recent text.
        if let Some(last) = shown.last_mut()
            && let Some((start, _)) = last.char_indices().nth_back(239)
        {
            *last = &last[start..];
        }
        shown.join("\n")
    }

    fn last(&self, bytes: usize) -> String {
        String::from_utf8_lossy(&self.bytes[self.length - bytes.min(KEPT_BYTES)..self.length])
            .into_owned()
    }
}
