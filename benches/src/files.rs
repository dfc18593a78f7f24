//! Finds the benchmarks' input files, in the repository and in the folder of outside data.

use std::path::Path;
use std::{env, fs};

use crate::error::{BenchError, Result};

/// A correct link-state router in C, for the classic wire.
pub const C_ROUTER: &str = "tests/routers/link_state.c";

/// A link-state event file with ten routers and 2,000 events.
pub const LONG_EVENT_FILE: &str = "benches/scenarios/long.in";

/// The absolute path of a file, given its path from the root of the repository.
pub fn project_file(name: &str) -> String {
    format!("{}/../{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The absolute path of a file in the folder that `ROUTELAB_DATA` names.
/// See docs/contributor/outside-data.md.
pub fn outside_data(name: &str) -> Result<String> {
    let Some(folder) = env::var_os("ROUTELAB_DATA").filter(|folder| !folder.is_empty()) else {
        return Err(BenchError::Missing(format!("`{name}`, and ROUTELAB_DATA is not set")));
    };
    match fs::canonicalize(Path::new(&folder).join(name)) {
        Ok(path) => Ok(path.display().to_string()),
        Err(error) => {
            Err(BenchError::Missing(format!("`{name}` in {}: {error}", folder.display())))
        }
    }
}
