//! The zip that Gradescope builds an autograder from.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Write};
use std::path::PathBuf;

use zip::write::SimpleFileOptions;
use zip::{DateTime, ZipWriter};

/// Returns a zip file with the two scripts, the `routelab` program and an exported `suite`. The
/// same input always gives the same bytes.
pub fn bundle(routelab: &[u8], suite: &BTreeMap<PathBuf, String>) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default()
        .last_modified_time(DateTime::default())
        .compression_level(Some(1));
    let mut add = |name: &str, mode, content: &[u8]| {
        zip.start_file(name, options.unix_permissions(mode))?;
        zip.write_all(content)
    };
    add("setup.sh", 0o755, include_bytes!("setup.sh"))?;
    add("run_autograder", 0o755, include_bytes!("run_autograder"))?;
    add("routelab", 0o755, routelab)?;
    for (path, text) in suite {
        add(&format!("suite/{}", path.display()), 0o600, text.as_bytes())?;
    }
    Ok(zip.finish()?.into_inner())
}
