//! The names and contents of the files in the report folder.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::gradebook::gradebook;
use super::junit::junit;
use super::marks::{ClassReport, TestReport};
use super::pages;
use super::student::StudentView;

/// The JSON report, from which all the other files can be regenerated.
pub const REPORT_FILE: &str = "report.json";
/// The maximum number of characters kept from a name. At four bytes each, a suffix still fits
/// within the file system's limit of 255 bytes.
const MAX_NAME_CHARS: usize = 56;

/// Returns the relative path and the text of each report file. Feedback pages link to those viewer
/// pages that exist in `folder`.
pub fn files(report: &ClassReport, folder: &Path) -> io::Result<Vec<(String, String)>> {
    let stems = stems(report.submissions.iter().map(|submission| submission.name.as_str()));
    let links: BTreeMap<_, _> =
        stems.into_iter().map(|(name, stem)| (name, format!("feedback/{stem}.html"))).collect();
    let mut files = vec![
        (REPORT_FILE.to_owned(), serde_json::to_string(report)? + "\n"),
        ("gradebook.csv".to_owned(), gradebook(report)?),
        ("junit.xml".to_owned(), junit(report)?),
        ("index.html".to_owned(), pages::overview(report, &links)),
    ];
    files.extend(report.submissions.iter().map(|submission| {
        let link = |test: &TestReport| {
            let page = run_page(&submission.name, test);
            folder.join(&page).is_file().then(|| page.replacen("feedback/", "./", 1))
        };
        let page = pages::feedback(&report.suite, &StudentView::of(submission), &link);
        (links[submission.name.as_str()].clone(), page)
    }));
    Ok(files)
}

/// Returns the folder for a submission's viewer pages. The path depends only on `name`, and not on
/// the rest of the class.
pub(crate) fn runs_folder(name: &str) -> String {
    let kept = sanitise(name).replace('.', "_");
    format!("feedback/{kept}_{}.runs", hex::encode(&Sha256::digest(name)[..8]))
}

/// Returns the path of the viewer page for a failed scenario. The name is a hash of the failure, so
/// a mark with a different failure never links to an outdated page.
pub(crate) fn run_page(name: &str, test: &TestReport) -> String {
    let digest = Sha256::digest([&test.group[..], &test.scenario, &test.reason.detail].join("\0"));
    format!("{}/{}.html", runs_folder(name), hex::encode(&digest[..4]))
}

/// Shortens `name`, and replaces the characters that are unsafe in a file name.
fn sanitise(name: &str) -> String {
    let keep = |c: char| if c.is_alphanumeric() || " -_.".contains(c) { c } else { '_' };
    let kept: String = name.chars().take(MAX_NAME_CHARS).map(keep).collect();
    kept.trim_matches([' ', '.', '-']).to_owned()
}

/// Maps each name to a file stem that is valid and unique on any file system. A name that had to be
/// changed gets its hash as a suffix, so that the stem does not depend on the rest of the class.
fn stems<'a>(names: impl Iterator<Item = &'a str> + Clone) -> BTreeMap<&'a str, String> {
    let mut uses = BTreeMap::<_, usize>::new();
    names.clone().for_each(|name| *uses.entry(name.to_lowercase()).or_default() += 1);
    let mut taken: BTreeSet<_> = uses.keys().cloned().collect();
    let stem = |name: &'a str| {
        let kept = sanitise(name);
        if kept == name
            && !name.is_empty()
            && !is_reserved_on_windows(name)
            && uses[&name.to_lowercase()] == 1
        {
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

/// Whether Windows reserves `name` for a device. The extension makes no difference.
fn is_reserved_on_windows(name: &str) -> bool {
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
fn two_names_never_share_a_feedback_page() {
    let first = stems(["a/b"].into_iter())["a/b"].clone();
    let both = stems(["a/b", first.as_str()].into_iter());
    assert_eq!(both[first.as_str()], first);
    assert_ne!(both["a/b"], first);
}
