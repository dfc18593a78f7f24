//! Whole classes: archives, odd layouts, broken work, resuming and shards.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Write};
use std::process::Stdio;
use std::time::Duration;

use flate2::write::GzEncoder;
use serde_json::Value;
use zip::write::SimpleFileOptions;

use crate::support::{ROUTELAB, Scratch, c_router, first_failure, has_tool};

const SUITE: &str = "lab = 'link-state'\n[limits]\nstep_seconds = 0.5\n\
    [[group]]\nname = 'joins'\npoints = 60\nscenarios = ['joins.in']\n\
    [[group]]\nname = 'data'\npoints = 40\nrequires = ['joins']\nscenarios = ['packet.in']\n";
const BUILT: &[u8] = b"run = './ruter'\nwire = 'classic'\n";

fn course() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("suite.toml", SUITE);
    scratch.write("joins.in", "2\n1 1 1 0 2\n1 2 1 1 3\n");
    scratch.write("packet.in", "5\n1 1 1 0 2\n1 2 1 1 3\n4 2 2\n4 2 2\n4 0 2\n");
    scratch
}

type Files = Vec<(String, Vec<u8>)>;

/// A router that needs no build, with `prefix` before each name.
fn built(prefix: &str, switches: &[&str]) -> Files {
    vec![
        (format!("{prefix}routelab.toml"), BUILT.to_vec()),
        (format!("{prefix}ruter"), fs::read(c_router(switches)).unwrap()),
    ]
}

fn file(name: &str, content: impl Into<Vec<u8>>) -> Files {
    vec![(name.to_owned(), content.into())]
}

fn zipped(files: &Files) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default()
        .unix_permissions(0o755)
        .compression_method(zip::CompressionMethod::Stored);
    for (name, content) in files {
        zip.start_file(name.as_str(), options).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn tarred(files: &Files, links: &[(&str, &str)]) -> Vec<u8> {
    let mut tar = tar::Builder::new(GzEncoder::new(Vec::new(), flate2::Compression::none()));
    for (name, target) in links {
        let mut header = tar::Header::new_gnu();
        header.set_entry_type(tar::EntryType::Symlink);
        header.set_size(0);
        tar.append_link(&mut header, name, target).unwrap();
    }
    for (name, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        header.set_mode(0o755);
        tar.append_data(&mut header, name, &content[..]).unwrap();
    }
    tar.into_inner().unwrap().finish().unwrap()
}

fn verdict(submission: &Value) -> (u64, &str) {
    let score = submission["score"].as_u64().unwrap();
    (
        score,
        if score == 100 {
            "passed"
        } else {
            first_failure(submission)["verdict"].as_str().unwrap()
        },
    )
}

/// Hands in student `n`'s work, and returns their name and what it should get.
fn hand_in(scratch: &Scratch, n: usize) -> (String, (u64, &'static str)) {
    let name = format!("{} {n}", ["Ștefan Țuțea", "李雷", "=1+1", "o'neil <b>", "Zoë"][n % 5]);
    let script = |command: &str| file("routelab.toml", format!("run = \"sh -c '{command}'\""));
    let (ending, content, expected) = match n % 13 {
        _ if n % 150 == 7 => (".zip", zipped(&script("sleep 600")), (0, "time-limit")),
        _ if n % 150 == 8 => {
            (".zip", zipped(&script("while true; do true; done")), (0, "time-limit"))
        }
        0 => (".zip", zipped(&built("", &[])), (100, "passed")),
        1 => (
            ".ZIP",
            zipped(&[built("tema 1/", &[]), file("__MACOSX/tema 1/._ruter", "x")].concat()),
            (100, "passed"),
        ),
        2 => (".zip", zipped(&built("a\\b\\", &[])), (100, "passed")),
        3 => (".tar.gz", tarred(&built("./src/", &["NO_FORWARDING"]), &[]), (60, "wrong-answer")),
        4 => (
            ".zip",
            tarred(&[built("code/", &[]), file("docs/report.txt", "x")].concat(), &[]),
            (100, "passed"),
        ),
        5 => ("/upload.zip", zipped(&built("", &["CRASH_ON_EVENT=4"])), (60, "crashed")),
        6 => (
            ".zip",
            zipped(&file("routelab.toml", "build = 'echo oops; exit 2'\nrun = './r'")),
            (0, "build-failed"),
        ),
        7 => (".zip", zipped(&built("", &[]))[..900].to_vec(), (0, "build-failed")),
        8 => (".tgz", Vec::new(), (0, "build-failed")),
        9 => ("/notes.txt", b"sorry".to_vec(), (0, "build-failed")),
        10 => ("/routelab.toml", b"run = ".to_vec(), (0, "build-failed")),
        11 => (".zip", zipped(&script("echo hello; sleep 9")), (0, "broke-wire")),
        _ => (".zip", zipped(&file("inner.zip", zipped(&built("", &[])))), (100, "passed")),
    };
    scratch.write(&format!("class/{name}{ending}"), content);
    (name, expected)
}

#[test]
fn a_class_of_300_gets_the_same_gradebook_twice() {
    let scratch = course();
    let expected: BTreeMap<_, _> = (0..300).map(|n| hand_in(&scratch, n)).collect();
    let graded = scratch.grade(&["suite.toml", "class", "--out", "first"]);
    assert_eq!(graded.len(), 300);
    for submission in &graded {
        assert_eq!(
            verdict(submission),
            expected[submission["name"].as_str().unwrap()],
            "{submission:#}"
        );
    }
    scratch.grade(&["suite.toml", "class", "--out", "second", "--jobs", "5"]);
    for report in ["gradebook.csv", "report.json"] {
        assert_eq!(
            scratch.read(&format!("first/{report}")),
            scratch.read(&format!("second/{report}"))
        );
    }
}

#[test]
fn merged_shards_are_the_whole_class() {
    let scratch = course();
    (0..7).for_each(|n| drop(hand_in(&scratch, n)));
    for part in ["1", "2", "3"] {
        let shard = scratch.routelab(&[
            "grade",
            "suite.toml",
            "class",
            "--json",
            "--shard",
            &format!("{part}/3"),
        ]);
        scratch.write(part, shard.exits(0).stdout);
    }
    let whole = scratch.routelab(&["grade", "suite.toml", "class", "--json"]).exits(0);
    assert_eq!(scratch.routelab(&["merge", "3", "1", "2", "--json"]).exits(0).stdout, whole.stdout);
    scratch.routelab(&["grade", "suite.toml", "class", "--shard", "0/3"]).exits(2);
}

#[test]
fn an_interrupted_grading_builds_no_finished_submission_again() {
    let scratch = course();
    let build = |name: &str, command: &str| {
        scratch.write(
            &format!("class/{name}/routelab.toml"),
            format!("build = '{command}'\nrun = './none'"),
        );
    };
    build("a", &format!("echo built >> {}", scratch.path("builds").display()));
    build("b", "sleep 600");
    let arguments =
        ["grade", "suite.toml", "class", "--out", "marks", "--jobs", "1", "--uncontained"];
    let mut grading =
        scratch.command(ROUTELAB).args(arguments).stdout(Stdio::null()).spawn().unwrap();
    let is_saved = || {
        fs::read_dir(scratch.path("marks/.progress")).is_ok_and(|mut saved| {
            saved.any(|entry| {
                entry.unwrap().path().extension().is_some_and(|extension| extension == "json")
            })
        })
    };
    while !is_saved() {
        assert!(grading.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(20));
    }
    grading.kill().unwrap();
    grading.wait().unwrap();

    build("b", "true");
    scratch.routelab(&arguments).exits(0).complains("resumed: reused 1 mark");
    assert_eq!(scratch.read("builds"), "built\n");
    assert!(!scratch.path("marks/.progress").exists());
}

#[test]
fn a_program_left_in_a_submission_is_rebuilt_and_the_original_untouched() {
    if !has_tool("make") {
        return;
    }
    let scratch = course();
    scratch.homework("work", &["NO_FORWARDING"]);
    fs::copy(c_router(&[]), scratch.path("work/ruter")).unwrap();
    let submission = scratch.grade(&["suite.toml", "work"]).remove(0);
    assert_eq!(verdict(&submission), (60, "wrong-answer"));
    assert_eq!(submission["notes"][0], "compiled files were removed before the build: ruter");
    assert_eq!(fs::read(scratch.path("work/ruter")).unwrap(), fs::read(c_router(&[])).unwrap());
}

#[test]
fn archives_stay_in_their_folder_and_within_bounds() {
    let scratch = course();
    scratch.write("outside/kept", "");
    let outside = scratch.path("outside").display().to_string();
    scratch.write("class/absolute.zip", zipped(&file(&format!("{outside}/a"), "x")));
    scratch.write("class/climbs.zip", zipped(&file(&format!("../../../..{outside}/b"), "x")));
    scratch.write(
        "class/linked.tar.gz",
        tarred(&[built("", &[]), file("door/c", "x")].concat(), &[("door", &outside)]),
    );
    scratch.write(
        "class/many.zip",
        zipped(&(0..10_001).flat_map(|n| file(&n.to_string(), "")).collect()),
    );
    scratch.write("class/sparse/Makefile", "");
    fs::File::create(scratch.path("class/sparse/zeros")).unwrap().set_len(1 << 40).unwrap();

    let graded = scratch.grade(&["suite.toml", "class"]);
    let detail = |at: usize| first_failure(&graded[at])["detail"].as_str().unwrap();
    assert!(detail(0).contains("would be outside") && detail(1).contains("would be outside"));
    assert_eq!(
        (verdict(&graded[2]), &graded[2]["notes"][0]),
        ((100, "passed"), &"`door` was left out: it is a link or a device".into())
    );
    assert!(detail(3).contains("more than 10000 files") && detail(4).contains("more than 256 MiB"));
    assert_eq!(fs::read_dir(outside).unwrap().count(), 1);
}

#[test]
fn submissions_of_one_name_are_told_apart() {
    let scratch = course();
    scratch.write("class/ana.zip", zipped(&built("", &[])));
    scratch.write("class/ana.tar.gz", tarred(&built("", &[]), &[]));
    scratch.write("class/list.csv", "");
    let ran = scratch
        .routelab(&["grade", "suite.toml", "class", "--json"])
        .exits(0)
        .complains("list.csv is not graded");
    assert_eq!(
        [0, 1].map(|at| ran.json()["submissions"][at]["name"].clone()),
        ["ana.tar.gz", "ana.zip"]
    );
}
