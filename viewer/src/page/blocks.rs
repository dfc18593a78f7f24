//! The page's data: named blocks of gzipped JSON in base64. The script decompresses each block on
//! first use.

use std::io::{self, Write};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Serialize;

#[derive(Default)]
pub(super) struct Blocks {
    pub html: String,
}

impl Blocks {
    pub fn add(&mut self, name: &str, value: &impl Serialize) -> io::Result<()> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::new(4));
        encoder.write_all(&serde_json::to_vec(value)?)?;
        self.html += &format!("<script type=\"application/gzip\" id=\"block-{name}\">");
        BASE64_STANDARD.encode_string(encoder.finish()?, &mut self.html);
        self.html += "</script>\n";
        Ok(())
    }
}
