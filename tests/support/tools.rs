//! Skips tests that need something optional: an extra tool, a long time, or outside data.

use std::io::Write;
use std::{env, fs, io, thread};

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

/// Reports that the test is skipped. With `CI=true`, fails the test instead.
pub fn skip(reason: &str) {
    assert!(env::var("CI").as_deref() != Ok("true"), "with CI=true no test may skip: {reason}");
    announce_skip(reason);
}

/// The absolute path of `path` in the folder that `ROUTELAB_DATA` names; see
/// docs/contributor/outside-data.md. If the variable is unset or empty, the test should return.
/// This skip is allowed with `CI=true`, because the data is not part of the repository.
pub fn outside_data(path: &str) -> Option<String> {
    let folder = env::var("ROUTELAB_DATA").unwrap_or_default();
    if folder.is_empty() {
        announce_skip("it reads outside data, and ROUTELAB_DATA is not set");
        return None;
    }
    // Tests run routelab in scratch folders, where a relative path would not work.
    match fs::canonicalize(&folder) {
        Ok(absolute) => Some(format!("{}/{path}", absolute.display())),
        Err(error) => panic!("ROUTELAB_DATA is {folder}, which cannot be opened: {error}"),
    }
}

fn announce_skip(reason: &str) {
    // The test runner would hide what `eprintln!` prints in a test that passes.
    let line = format!("skipped {}: {reason}\n", thread::current().name().unwrap_or("a test"));
    io::stderr().write_all(line.as_bytes()).unwrap();
}
