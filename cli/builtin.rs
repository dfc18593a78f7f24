//! The scenarios, starters and handouts that are embedded in the binary, so that an installed
//! routelab does not need the repository.

use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};
use routelab_grader::starter::Parts;
use routelab_scenario::input::{InputError, Source};
use routelab_text::closest;

static INPUTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/inputs");
static STARTERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/starters");
static HANDOUTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/docs/labs");

const PREFIX: &str = "builtin:";

/// Whether `path` begins with `builtin:`.
pub fn is_builtin(path: &Path) -> bool {
    path.to_str().is_some_and(|path| path.starts_with(PREFIX))
}

/// Reads a file, or a built-in scenario that is named as `builtin:LAB/NAME`.
pub fn read(path: &Path) -> Result<Source, InputError> {
    let Some(name) = path.to_str().and_then(|path| path.strip_prefix(PREFIX)) else {
        return Source::read(path);
    };
    let has_name = |file: &&File| file.path() == Path::new(name) || short_name(file) == name;
    let file = files(&INPUTS).into_iter().find(has_name).ok_or_else(|| unknown(name))?;
    Source::decode(format!("{PREFIX}{}", short_name(file)), file.contents())
}

/// Returns the name and path of each suite variant. The file `LAB/suite/VARIANT.suite.toml` has the
/// name `LAB-VARIANT`.
pub fn suite_variants() -> Vec<(String, PathBuf)> {
    let variant = |file: &File| {
        let path = file.path().to_str()?;
        let (lab, variant) = path.strip_suffix(".suite.toml")?.split_once("/suite/")?;
        Some((format!("{lab}-{variant}"), format!("{PREFIX}{path}").into()))
    };
    files(&INPUTS).into_iter().filter_map(variant).collect()
}

/// Returns the files from which starters are assembled. Files that are not UTF-8 are skipped,
/// because they are build products that a tool left in the repository.
pub fn starter_parts() -> Parts {
    let part = |file: &File| Some((file.path().to_owned(), file.contents_utf8()?.to_owned()));
    Parts(files(&STARTERS).into_iter().filter_map(part).collect())
}

/// Returns the text of a lab's handout.
pub fn handout(lab: &str) -> Option<&'static str> {
    HANDOUTS.get_file(format!("{lab}.md"))?.contents_utf8()
}

/// The error for an unknown built-in name, with a suggestion.
fn unknown(name: &str) -> InputError {
    let names: Vec<_> = files(&INPUTS).into_iter().map(short_name).collect();
    let in_folder = |folder: &str| {
        let prefix = format!("{}/", folder.trim_end_matches('/'));
        names.iter().filter_map(|name| name.strip_prefix(&prefix)).collect::<Vec<_>>()
    };
    let folder = name.rsplit_once('/').map_or(name, |(folder, _)| folder);
    let help = match (closest(name, names.iter().map(String::as_str)), &in_folder(folder)[..]) {
        (Some(near), _) => format!("try {PREFIX}{near}"),
        (None, []) => {
            let labs: Vec<_> = INPUTS.dirs().map(|lab| lab.path().display().to_string()).collect();
            format!("write {PREFIX}LAB/NAME, where LAB is one of {}", labs.join(", "))
        }
        (None, siblings) => format!("{folder} has {}", siblings.join(", ")),
    };
    InputError::new(format!("{PREFIX}{name}"), "there is no such built-in scenario").help(help)
}

fn short_name(file: &File) -> String {
    file.path().with_extension("").display().to_string()
}

fn files(folder: &'static Dir) -> Vec<&'static File<'static>> {
    folder.files().chain(folder.dirs().flat_map(files)).collect()
}
