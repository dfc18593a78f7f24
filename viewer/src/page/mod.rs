//! The HTML page: a single file that contains a run and the script that displays it.
//!
//! `pack` converts the run into compressed blocks of JSON, whose types are declared in
//! `script/types.js`. No text from the run is ever inserted as HTML.

mod assets;
mod blocks;
mod labels;
mod layout;
mod limits;
mod measures;
mod messages;
mod network;
mod pack;
mod routers;

use std::io;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sha2::{Digest, Sha256};

use crate::subject::Subject;
use limits::LIMITS;

/// A finished page.
#[derive(Debug)]
pub struct Page {
    /// The text of the HTML file.
    pub html: String,
    /// A sentence for each part of the run that exceeded a size limit. The page shows the same
    /// sentences.
    pub omissions: Vec<String>,
}

impl Page {
    /// Builds the page for `subject`. The same subject always gives the same bytes.
    pub fn of(subject: &Subject) -> io::Result<Self> {
        let (blocks, omissions) = pack::pack(subject, LIMITS)?;
        let (script, style) = (assets::script(), assets::STYLE.concat());
        let digest = BASE64_STANDARD.encode(Sha256::digest(&script));
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta name=\"generator\" content=\"routelab {version}\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
             style-src 'unsafe-inline'; script-src 'sha256-{digest}'\">\n\
             <title>routelab</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
             <p class=\"empty\">Opening the run. This needs JavaScript, and a browser from mid-2024 or later.</p>\n\
             {blocks}<script type=\"module\">{script}</script>\n</body>\n</html>\n",
            version = env!("CARGO_PKG_VERSION"),
            blocks = blocks.html,
        );
        Ok(Self { html, omissions })
    }
}
