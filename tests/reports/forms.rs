//! What each form says of an ordinary class.

use serde_json::{Value, json};

use super::{class, mark, printed, show};
use crate::support::Scratch;

fn four() -> Value {
    class(&[mark("ana", "ppppp"), mark("bo", "ppptp"), mark("cy", "cpnnn"), mark("di", "pptcp")])
}

#[test]
fn a_class_is_a_table() {
    let mut report = four();
    report["not_enforced"] = json!(["the network was open"]);
    let expected = "\
Lab 3: 4 submissions, mean 60, median 70

  submission  score    joins  data  costliest mistake
  ana         100/100  40     60
  bo          80/100   40     40    the tie rule
  cy          0/100    0      0     crashed
  di          60/100   40     20    the tie rule

Submissions by their costliest mistake
  2  the tie rule
  1  crashed

Containment did not enforce:
  the network was open
";
    assert_eq!(printed(&report, "table"), expected);
    show(&Scratch::new(), &report, &["--format", "csv"]).exits(0).complains("the network was open");
}

#[test]
fn one_submission_has_its_mistakes_with_the_costliest_first() {
    let expected = "\
ed: 0/100

joins: 0/40
  a.in  wrong answer: the tie rule
  b.in  crashed

data: 0/60 (counts only once joins passes)
  c.in  passed
  d.in  crashed
  e.in  passed

Mistakes, by the points that they cost
  -80  crashed       2 scenarios
  -20  the tie rule  1 scenario

crashed
    b.in:
    SIGSEGV in b.in

the tie rule
    a.in:
    step 3 of a.in
      expected  via 1
";
    assert_eq!(printed(&class(&[mark("ed", "tcpcp")]), "table"), expected);
}

#[test]
fn a_failed_build_is_explained_once() {
    let scratch = Scratch::new();
    let table = show(&scratch, &class(&[mark("ed", "bbbbb")]), &["--out", "out"]).exits(0).stdout;
    for text in [table, scratch.read("out/feedback/ed.html")] {
        assert_eq!(text.matches("ruter.c:1: error").count(), 1, "{text}");
    }
}

#[test]
fn the_gradebook_has_a_row_for_each() {
    let expected = "\
name,score,max_score,joins,data,first_failure,verdict,cause
ana,100,100,40,60,,,
bo,80,100,40,40,d.in,wrong answer,the tie rule
cy,0,100,0,0,a.in,crashed,crashed
di,60,100,40,20,c.in,wrong answer,the tie rule
";
    assert_eq!(printed(&four(), "csv"), expected);
    let accented = printed(&class(&[mark("Țuțea, Ștefan", "ppppp")]), "csv");
    assert!(accented.starts_with("\u{feff}name,") && accented.contains("\n\"Țuțea, Ștefan\",100,"));
}

#[test]
fn junit_counts_failures_and_skips() {
    let xml = printed(&four(), "junit");
    for part in [
        r#"<testsuites name="Lab 3" tests="20" failures="4" errors="0">"#,
        r#"<testsuite name="cy" tests="5" failures="1" errors="0" skipped="3">"#,
        r#"<testcase classname="ana.joins" name="a.in"/>"#,
        r#"<failure type="crashed" message="crashed">SIGSEGV in a.in</failure>"#,
    ] {
        assert!(xml.contains(part), "no {part} in {xml}");
    }
}

#[test]
fn the_folder_holds_every_form() {
    let scratch = Scratch::new();
    let json = show(&scratch, &four(), &["--out", "new/out", "--json"]).exits(0).stdout;
    assert_eq!(scratch.read("new/out/report.json"), json);
    assert_eq!(scratch.read("new/out/gradebook.csv"), printed(&four(), "csv"));
    assert_eq!(scratch.read("new/out/junit.xml"), printed(&four(), "junit"));

    let feedback = words(&scratch.read("new/out/feedback/bo.html"));
    assert!(feedback.contains("bo 80 / 100") && feedback.contains("step 3 of d.in"), "{feedback}");
    let overview = words(&scratch.read("new/out/index.html"));
    for part in [
        "Passed everything 1 Mean 60 Median 70",
        "Costliest mistake the tie rule 2 submissions bo loses 60 points d.in:",
        "1 0 –9 0 10 –19",
        "1 60 –69 0 70 –79 1 80 –89 0 90 –99 1 100",
        "joins a.in 3 / 4 b.in 4 / 4 data c.in 2 / 4 d.in 1 / 4 e.in 3 / 4",
    ] {
        assert!(overview.contains(part), "no {part} in {overview}");
    }
}

#[test]
fn an_empty_shard_has_its_reports() {
    let scratch = Scratch::new();
    show(&scratch, &class(&[]), &["--out", "out"]).exits(0).prints("0 submissions");
    assert!(scratch.read("out/index.html").contains("There are no submissions"));
}

#[test]
fn what_cannot_be_published_is_refused() {
    let scratch = Scratch::new();
    show(&scratch, &four(), &["--out", "given.json/out"]).exits(2).complains("cannot write it");
    for format in ["gradescope", "autolab", "classroom"] {
        show(&scratch, &four(), &["--format", format, "--out", "out"])
            .exits(2)
            .complains("one submission");
    }
    assert!(!scratch.path("out").exists());
}

/// A page's body without its tags.
fn words(page: &str) -> String {
    let body = page.split_once("<body>").unwrap().1;
    let texts = body.split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
    texts.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}
