//! The folder of reports: which files it holds, and what they are called.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::gradebook::gradebook;
use super::junit::junit;
use super::marks::{ClassReport, TestReport};
use super::pages;
use super::student::StudentView;

/// The file from which all the others can be made again.
pub const REPORT_FILE: &str = "report.json";
/// Four bytes each still leave room for a suffix in the 255 that file systems allow.
const NAME_CHARS: usize = 56;

/// Each file's path in the folder, and its text. Feedback links to the pages of runs that are in `folder`.
pub fn files(report: &ClassReport, folder: &Path) -> io::Result<Vec<(String, String)>> {
    let stems = stems(report.submissions.iter().map(|it| it.name.as_str()));
    let links: BTreeMap<_, _> =
        stems.into_iter().map(|(name, stem)| (name, format!("feedback/{stem}.html"))).collect();
    let mut files = vec![
        (REPORT_FILE.to_owned(), serde_json::to_string(report)? + "\n"),
        ("gradebook.csv".to_owned(), gradebook(report)?),
        ("junit.xml".to_owned(), junit(report)?),
        ("index.html".to_owned(), pages::overview(report, &links)),
    ];
    files.extend(report.submissions.iter().map(|it| {
        let link = |test: &TestReport| {
            let page = run_page(&it.name, test);
            folder.join(&page).is_file().then(|| page.replacen("feedback/", "./", 1))
        };
        let page = pages::feedback(&report.suite, &StudentView::of(it), &link);
        (links[it.name.as_str()].clone(), page)
    }));
    Ok(files)
}

/// Where the pages of a submission's runs go. It does not depend on who else is in the class.
pub(crate) fn runs_folder(name: &str) -> String {
    let kept = harmless(name).replace('.', "_");
    format!("feedback/{kept}_{}.runs", hex::encode(&Sha256::digest(name)[..8]))
}

/// A page is named after the failure that it shows, so no other mark links to it.
pub(crate) fn run_page(name: &str, test: &TestReport) -> String {
    let digest = Sha256::digest([&test.group[..], &test.scenario, &test.reason.detail].join("\0"));
    format!("{}/{}.html", runs_folder(name), hex::encode(&digest[..4]))
}

fn harmless(name: &str) -> String {
    let keep = |c: char| if c.is_alphanumeric() || " -_.".contains(c) { c } else { '_' };
    let kept: String = name.chars().take(NAME_CHARS).map(keep).collect();
    kept.trim_matches([' ', '.', '-']).to_owned()
}

/// For each name, one that any file system takes and tells from the others. A name that had to be
/// changed gets a digest of itself, so it does not depend on who else is in the class.
fn stems<'a>(names: impl Iterator<Item = &'a str> + Clone) -> BTreeMap<&'a str, String> {
    let mut uses = BTreeMap::<_, usize>::new();
    names.clone().for_each(|name| *uses.entry(name.to_lowercase()).or_default() += 1);
    let mut taken: BTreeSet<_> = uses.keys().cloned().collect();
    let stem = |name: &'a str| {
        let kept = harmless(name);
        if kept == name && !name.is_empty() && !is_device(name) && uses[&name.to_lowercase()] == 1 {
            return (name, name.to_owned());
        }
        let mut digest = Sha256::digest(name);
        loop {
            let stem = format!("{}_{}", kept.replace('.', "_"), hex::encode(&digest[..4]));
            if taken.insert(stem.to_lowercase()) {
                return (name, stem);
            }
            digest = Sha256::digest(digest);
        }
    };
    names.map(stem).collect()
}

/// Windows keeps these names for devices, whatever the ending.
fn is_device(name: &str) -> bool {
    let name = name.split('.').next().unwrap_or(name).to_lowercase();
    matches!(
        name.as_bytes(),
        b"con"
            | b"prn"
            | b"aux"
            | b"nul"
            | [b'c', b'o', b'm', b'0'..=b'9']
            | [b'l', b'p', b't', b'0'..=b'9']
    )
}

#[test]
fn a_student_cannot_take_the_page_of_another() {
    let first = stems(["a/b"].into_iter())["a/b"].clone();
    let both = stems(["a/b", first.as_str()].into_iter());
    assert_eq!(both[first.as_str()], first);
    assert_ne!(both["a/b"], first);
}
