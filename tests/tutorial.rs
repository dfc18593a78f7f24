//! Follows docs/student/tutorial.md: types in its code, runs its commands and checks what they print.

use std::fs;
use std::path::Path;

use crate::support::{ROUTELAB, Scratch, has_tool, project_file};

const METHOD: &str = "    def ";
const FINISHED_PART: &str = "    # The rest is finished";

#[test]
fn the_tutorial_is_true() {
    if !has_tool("python3") {
        return;
    }
    let page = fs::read_to_string(project_file("docs/student/tutorial.md")).unwrap();
    let (scratch, mut folder, mut last) = (Scratch::new(), ".", String::new());
    for block in page.split("```").skip(1).step_by(2) {
        if let Some(code) = block.strip_prefix("python\n") {
            let file = format!("{folder}/router.py");
            scratch.write(&file, code.split(METHOD).skip(1).fold(scratch.read(&file), with_method));
        }
        for session in block.strip_prefix("console").unwrap_or_default().split("\n$ ").skip(1) {
            let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
            if let Some(name) = command.strip_prefix("cd ") {
                folder = name;
                continue;
            }
            let programs = Path::new(ROUTELAB).parent().unwrap().to_str().unwrap();
            let script = format!("PATH=\"$0:$PATH\"; cd {folder} && {command} 2>&1");
            last = scratch.execute("sh", &["-c", &script, programs]).stdout;
            let (shown, printed): (Vec<_>, Vec<_>) =
                (shown.lines().collect(), last.lines().collect());
            assert!(matches(&shown, &printed), "`{command}` printed:\n{last}");
        }
    }
    assert!(last.contains("100"), "it does not end on a full score:\n{last}");
    assert!(!scratch.read("mine/router.py").contains("\"\"\"TODO"));
}

/// The class with `method`, which is its text after `def`, in place of any of its name.
fn with_method(mut class: String, method: &str) -> String {
    let head = format!("{METHOD}{}(", method.split('(').next().unwrap());
    let end_of_own_part = class.find(FINISHED_PART).unwrap();
    let start = class.find(&head).unwrap_or(end_of_own_part);
    let next = class[start + 1..].find(METHOD).map(|at| start + 1 + at).unwrap();
    class.replace_range(start..next.min(end_of_own_part), &format!("{METHOD}{method}\n"));
    class
}

/// A line of `...` stands for any lines.
fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|at| matches(rest, &printed[at..])),
        [line, rest @ ..] => {
            printed.first().map(|line| line.trim_end()) == Some(line)
                && matches(rest, &printed[1..])
        }
    }
}
