//! Submissions and suites to grade.

use std::fs;

use serde_json::Value;

use super::{Scratch, project_file};

/// A piece of a program, and what replaces it.
pub type Edit = (&'static str, &'static str);

impl Scratch {
    /// Writes the C router, with these switches, as a submission in the course's form.
    pub fn homework(&self, folder: &str, switches: &[&str]) {
        self.homework_from("link_state", folder, switches);
    }

    /// The same for `tests/routers/PROGRAM.c`.
    pub fn homework_from(&self, program: &str, folder: &str, switches: &[&str]) {
        let switches: String = switches.iter().map(|switch| format!(" -D{switch}")).collect();
        let source = fs::read(project_file(&format!("tests/routers/{program}.c"))).unwrap();
        self.write(&format!("{folder}/ruter.c"), source);
        self.write(
            &format!("{folder}/Makefile"),
            format!("ruter: ruter.c\n\tcc{switches} -o ruter ruter.c\n"),
        );
    }

    /// A folder that holds the lab's finished Python router, changed by `edits`.
    #[track_caller]
    pub fn with_solution(lab: &str, edits: &[Edit]) -> Self {
        let scratch = Self::new();
        scratch.routelab(&["new", lab, ".", "--lang", "python"]).exits(0);
        let path = project_file(&format!("tests/solutions/{lab}/python/router.py"));
        let mut text = fs::read_to_string(path).unwrap();
        for (old, new) in edits {
            assert!(text.contains(old), "the {lab} solution has no {old:?}");
            text = text.replace(old, new);
        }
        scratch.write("router.py", text);
        scratch
    }

    /// The `submissions` of `grade --json`, which must succeed.
    #[track_caller]
    pub fn grade(&self, arguments: &[&str]) -> Vec<Value> {
        let report = self.routelab(&[&["grade", "--json"], arguments].concat()).exits(0).json();
        report["submissions"].as_array().unwrap().clone()
    }
}

/// The `score` of a submission, a group, a test or a criterion.
#[track_caller]
pub fn score(marked: &Value) -> f64 {
    marked["score"].as_f64().unwrap_or_else(|| panic!("no score: {marked}"))
}

/// A submission's first test that did not pass.
#[track_caller]
pub fn first_failure(submission: &Value) -> &Value {
    let mut tests = submission["tests"].as_array().unwrap().iter();
    tests
        .find(|test| test["verdict"] != "passed")
        .unwrap_or_else(|| panic!("all passed: {submission}"))
}
