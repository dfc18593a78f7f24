//! Tests that need more than Rust and a C compiler.

use std::io::{self, Write};
use std::path::Path;
use std::{env, thread};

use super::project_file;

/// Whether the program `name` is on the `PATH`. If not, the test is [skipped](skip) and should return.
pub fn has_tool(name: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&path).any(|folder| folder.join(name).is_file());
    if !found {
        skip(&format!("{name} is not installed"));
    }
    found
}

/// Whether the slow tests run: with `CI=true` or `ROUTELAB_SLOW=1`. If not, the test should return.
pub fn runs_slow_tests() -> bool {
    let runs = env::var("CI").as_deref() == Ok("true") || env::var_os("ROUTELAB_SLOW").is_some();
    if !runs {
        announce_skip("it is slow, and ROUTELAB_SLOW is not set");
    }
    runs
}

/// Says that the test is skipped, or fails it if `CI=true`.
pub fn skip(reason: &str) {
    assert!(env::var("CI").as_deref() != Ok("true"), "with CI=true no test may skip: {reason}");
    announce_skip(reason);
}

/// The full path of `path` in `../shared/data`. Unless `ROUTELAB_OUTSIDE_DATA` is set, the test is
/// skipped, even in CI, which has a step of its own for such tests.
pub fn outside_data(path: &str) -> Option<String> {
    if env::var_os("ROUTELAB_OUTSIDE_DATA").is_none() {
        announce_skip("it reads ../shared/data, and ROUTELAB_OUTSIDE_DATA is not set");
        return None;
    }
    let folder = project_file("../shared/data");
    assert!(Path::new(&folder).is_dir(), "{folder} is absent");
    Some(format!("{folder}/{path}"))
}

fn announce_skip(reason: &str) {
    // The test runner would hide what `eprintln!` prints in a test that passes.
    let line = format!("skipped {}: {reason}\n", thread::current().name().unwrap_or("a test"));
    io::stderr().write_all(line.as_bytes()).unwrap();
}
