//! Stores the inputs of a live router in a temporary file.
//!
//! A trace starts with the list of all routers, which is known only when the session ends. The
//! router is deterministic, so storing its inputs is enough to produce the trace afterwards.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use crate::transport::NetworkActivity;

/// The inputs of each step, as one line of JSON per step.
pub(crate) struct Journal(BufWriter<File>);

impl Journal {
    pub fn new() -> io::Result<Self> {
        Ok(Self(BufWriter::new(tempfile::tempfile()?)))
    }

    pub fn add(&mut self, activity: &NetworkActivity) -> io::Result<()> {
        serde_json::to_writer(&mut self.0, activity)?;
        self.0.write_all(b"\n")
    }

    pub fn read(self) -> io::Result<impl Iterator<Item = io::Result<NetworkActivity>>> {
        let mut file = self.0.into_inner()?;
        file.rewind()?;
        Ok(BufReader::new(file).lines().map(|line| Ok(serde_json::from_str(&line?)?)))
    }
}
