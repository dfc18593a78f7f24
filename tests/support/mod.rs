//! What the end-to-end tests share.

mod routers;
mod scratch;
mod submissions;
mod tools;
mod tshark;

use std::path::{Path, PathBuf};

use routelab_judge::explanation::Explanation;
use routelab_judge::findings::Finding;
use routelab_judge::judgement::Judgement;

pub use routers::{c_router, compile_c, misbehaving, narrator, python_router};
pub use scratch::{ROUTELAB, Ran, Scratch};
pub use submissions::{Edit, first_failure, score};
pub use tools::{has_tool, outside_data, runs_slow_tests, skip};

/// A small event file with all four events, a tie between paths and a packet that is dropped.
pub const EVENTS: &str =
    "9\n1 1 1 0 2\n1 2 1 0 2\n1 3 2 1 3 2 3\n2 1 2 5\n4 0 7\n4 0 3\n3 0 1\n4 2 2\n4 0 1\n";

/// Asserts that the first wrong answer is called `mistake`, and that no other cause is stated.
#[track_caller]
pub fn assert_named(judgement: &Judgement, mistake: &str) -> Explanation {
    let wrong = judgement.wrong().expect("the fault is caught");
    assert_eq!(wrong.name(), mistake, "{wrong}");
    for Finding { explanation, .. } in &judgement.findings {
        assert!(
            !explanation.has_cause() || explanation.name() == mistake,
            "{wrong}\n{explanation}"
        );
    }
    wrong.clone()
}

/// The full path of a file in the checkout.
pub fn project_file(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The files in `folder` whose names end with `ending`, sorted. There must be some.
pub fn files_in(folder: impl AsRef<Path>, ending: &str) -> Vec<String> {
    let paths = folder.as_ref().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths.map(text_of).filter(|path| path.ends_with(ending)).collect();
    assert!(!files.is_empty(), "no {ending} file in {}", folder.as_ref().display());
    files.sort();
    files
}

fn text_of(path: PathBuf) -> String {
    path.into_os_string().into_string().unwrap()
}
