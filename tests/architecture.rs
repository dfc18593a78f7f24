//! Checks the rules of docs/contributor/architecture.md against the source, and the manual's links.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use syn::{Item, UseTree};
use walkdir::WalkDir;

use crate::support::project_file;

/// Each crate with the crates that it may use, besides `protocol` and `text`.
const CRATES: &[(&str, &[&str])] = &[
    ("text", &[]),
    ("protocol", &[]),
    ("router", &[]),
    ("traffic", &[]),
    ("process", &[]),
    ("scenario", &["traffic"]),
    ("central", &["process", "scenario", "traffic"]),
    ("judge", &["central", "scenario", "traffic"]),
    ("labs", &["central", "judge", "router", "scenario", "traffic"]),
    ("grader", &["central", "judge", "process", "scenario"]),
    ("viewer", &["central", "scenario", "traffic"]),
    ("live", &["central", "router", "scenario"]),
];

type ModulePath = Vec<String>;

fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

/// The source of each module of a crate, without the unit tests in files of their own.
fn modules(root: &Path) -> BTreeMap<ModulePath, String> {
    let mut modules = BTreeMap::new();
    for file in files_under(root, "rs") {
        let relative = file.strip_prefix(root).unwrap().with_extension("");
        let mut path: ModulePath =
            relative.iter().map(|part| part.to_string_lossy().into_owned()).collect();
        path.pop_if(|last| ["mod", "lib", "main"].contains(&last.as_str()));
        if !path.iter().any(|part| part.starts_with("test")) {
            modules.insert(path, fs::read_to_string(file).unwrap());
        }
    }
    modules
}

fn flatten(tree: &UseTree, mut prefix: ModulePath) -> Vec<ModulePath> {
    match tree {
        UseTree::Path(path) => {
            prefix.push(path.ident.to_string());
            return flatten(&path.tree, prefix);
        }
        UseTree::Group(group) => {
            return group.items.iter().flat_map(|item| flatten(item, prefix.clone())).collect();
        }
        UseTree::Name(name) => prefix.push(name.ident.to_string()),
        UseTree::Rename(rename) => prefix.push(rename.ident.to_string()),
        UseTree::Glob(_) => {}
    }
    vec![prefix]
}

/// What `module` imports through `crate` or `super`, as paths from the crate's root.
fn imports(module: &ModulePath, source: &str) -> Vec<ModulePath> {
    let items = syn::parse_file(source).unwrap().items;
    let paths = items.iter().flat_map(|item| match item {
        Item::Use(import) => flatten(&import.tree, Vec::new()),
        _ => Vec::new(),
    });
    let from_root = |path: ModulePath| match path.iter().take_while(|part| *part == "super").count()
    {
        0 => (path[0] == "crate").then(|| path[1..].to_vec()),
        ups => Some([&module[..module.len() - ups], &path[ups..]].concat()),
    };
    paths.filter_map(from_root).collect()
}

#[test]
fn crates_use_each_other_in_one_direction() {
    for (name, allowed) in CRATES {
        let manifest = fs::read_to_string(project_file(&format!("{name}/Cargo.toml"))).unwrap();
        let used =
            manifest.lines().filter_map(|line| line.strip_prefix("routelab-")?.split_once('.'));
        for (other, _) in used {
            assert!(
                ["protocol", "text"].contains(&other) || allowed.contains(&other),
                "{name} uses {other}"
            );
        }
    }
}

#[test]
fn modules_import_each_other_in_one_direction_and_by_their_own_paths() {
    let roots = CRATES.iter().map(|(name, _)| format!("{name}/src")).chain(["cli".to_owned()]);
    let mut faults = Vec::new();
    for root in roots {
        let (modules, mut edges) = (modules(project_file(&root).as_ref()), BTreeSet::new());
        for (module, source) in modules.iter().filter(|(module, _)| !module.is_empty()) {
            for mut target in imports(module, source) {
                while !modules.contains_key(&target) {
                    target.pop();
                }
                if target.is_empty() {
                    faults.push(format!("{root}: {module:?} imports through the crate's root"));
                }
                // An import counts between the two siblings that contain its ends.
                let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
                if shared < module.len().min(target.len()) {
                    edges.insert((module[..=shared].join("::"), target[..=shared].join("::")));
                }
            }
        }
        // What remains after edges into dead ends are removed again and again is on a cycle, or leads to one.
        loop {
            let importers: BTreeSet<_> = edges.iter().map(|(from, _)| from.clone()).collect();
            let before = edges.len();
            edges.retain(|(_, to)| importers.contains(to));
            if edges.len() == before {
                break;
            }
        }
        faults.extend((!edges.is_empty()).then(|| format!("{root}: a cycle among {edges:?}")));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_engine_names_no_lab() {
    // This released field of a trace is the one exception.
    const TRACE_FIELD: &str = r#"#[serde(rename = "mpls")]"#;
    for (module, source) in modules(project_file("central/src").as_ref()) {
        let source = source.replace(TRACE_FIELD, "").to_lowercase().replace('_', "-");
        for lab in routelab_labs::LABS.names() {
            assert!(!source.contains(lab), "{module:?} names {lab}");
        }
    }
}

fn anchor(heading: &str) -> String {
    let kept = heading.trim().to_lowercase().replace(' ', "-");
    kept.chars().filter(|c| c.is_alphanumeric() || "-_".contains(*c)).collect()
}

#[test]
fn every_link_of_the_manual_leads_somewhere() {
    let mut pages = files_under(project_file("docs").as_ref(), "md");
    pages.extend(
        ["README.md", "CONTRIBUTING.md", "SECURITY.md", "starters/README.md"]
            .map(|page| project_file(page).into()),
    );
    let mut broken = Vec::new();
    for page in pages {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let text = fs::read_to_string(&target).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                headings.any(|line| anchor(line.trim_start_matches('#')) == fragment)
            };
            if !target.exists() || !(fragment.is_empty() || has_heading()) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
