//! A hand-in earns nothing from routelab's own routers, and compiled programs are flagged.

use std::fs;

use serde_json::Value;

use crate::support::{ROUTELAB, Scratch, compile_c, project_file, score};

const SERVE: &str = "serve-reference link-state reference json";

fn grade(scratch: &Scratch, suite_keys: &str, recipe: &str, flags: &[&str]) -> Value {
    scratch.write("mine/routelab.toml", recipe);
    scratch.write(
        "suite.toml",
        format!(
            "lab = 'link-state'\n{suite_keys}\n[[group]]\nname = 'g'\npoints = 10\n\
             scenarios = ['builtin:link-state/suite/join-line']"
        ),
    );
    scratch.grade(&[&["suite.toml", "mine"], flags].concat()).remove(0)
}

/// A submission with a correct router, compiled as `ruter`.
fn precompiled() -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("mine")).unwrap();
    fs::copy(compile_c("link_state", &[]), scratch.path("mine/ruter")).unwrap();
    scratch
}

const RUTER: &str = "run = './ruter'\nwire = 'classic'";

#[test]
fn a_copy_of_routelab_is_removed_and_does_no_harm_to_a_real_router() {
    let scratch = precompiled();
    fs::copy(ROUTELAB, scratch.path("mine/solver")).unwrap();
    for (recipe, points) in [(&format!("run = './solver {SERVE}'")[..], 0.0), (RUTER, 10.0)] {
        let mark = grade(&scratch, "", recipe, &[]);
        assert_eq!(score(&mark), points);
        assert_eq!(
            mark["notes"][0],
            "a copy of routelab itself is not the student's work, and was removed: solver"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn routelab_refuses_to_be_the_router_however_it_is_reached() {
    let scratch = Scratch::new();
    let disguised = [b"padding\n", &fs::read(ROUTELAB).unwrap()[..]].concat();
    scratch.write("mine/data", disguised);
    let unpacked =
        format!("build = 'tail -c +9 data >r && chmod +x r'\nrun = 'env -i ./r {SERVE}'");
    let installed = format!("run = \"'{ROUTELAB}' {SERVE}\"");
    for (recipe, flags) in [(unpacked, &[][..]), (installed, &["--uncontained"])] {
        let mark = grade(&scratch, "", &recipe, flags);
        let detail = mark["tests"][0]["detail"].as_str().unwrap();
        assert!(score(&mark) == 0.0 && detail.contains("may not run routelab's own"), "{detail}");
    }
}

#[test]
fn a_precompiled_program_is_flagged_and_a_suite_can_forbid_it() {
    let scratch = precompiled();
    scratch.write("mine/lib/helper.jar", "PK");
    let mark = grade(&scratch, "", RUTER, &[]);
    assert_eq!(score(&mark), 10.0);
    assert_eq!(
        mark["notes"][0],
        "precompiled programs were handed in, and may be used as they are: lib/helper.jar, ruter"
    );
    let mark = grade(&scratch, "allow_precompiled = false", RUTER, &[]);
    assert_eq!(score(&mark), 0.0);
    assert!(mark["notes"][0].as_str().unwrap().starts_with("this suite forbids precompiled"));
}

#[test]
fn fixed_commands_ignore_the_submissions_own() {
    let scratch = Scratch::new();
    scratch.write("mine/router.c", fs::read(project_file("tests/routers/link_state.c")).unwrap());
    let commands =
        "submission = { build = 'cc -o ruter router.c', run = './ruter', wire = 'classic' }";
    assert_eq!(score(&grade(&scratch, commands, "run = 'true'", &[])), 0.0);
    let fixed = format!("fixed_commands = true\n{commands}");
    assert_eq!(score(&grade(&scratch, &fixed, "run = 'true'", &[])), 10.0);
}
