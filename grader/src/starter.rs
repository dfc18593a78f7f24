//! Lists the starter projects, and assembles a starter from its template folders.
//!
//! A starter is made by overlaying four folders: `shared/any`, `shared/LANGUAGE`, `LAB/any` and
//! `LAB/LANGUAGE`. A starter for only one part of a lab adds `LAB/LANGUAGE-PART`. See
//! `starters/README.md` for the rules.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use routelab_scenario::input::InputError;

use crate::suite::Recipe;

const SHARED: &str = "shared";
const ANY_LANGUAGE: &str = "any";
/// A suffix that hides a template file from Cargo and Git. It is removed from the assembled file's
/// name.
const TEMPLATE_SUFFIX: &str = ".template";
const HANDOUT: &str = "HANDOUT.md";

/// The text of each file under `starters/`, by its relative path.
pub struct Parts(pub BTreeMap<PathBuf, String>);

/// A project for a student to finish.
#[derive(Debug)]
pub struct Starter {
    files: BTreeMap<PathBuf, String>,
    /// The file in which the student writes the routing code.
    pub router: PathBuf,
}

impl Parts {
    /// The languages in which `lab` has a starter.
    pub fn languages(&self, lab: &str) -> Vec<&str> {
        self.folders(lab).filter(|folder| !folder.contains('-')).collect()
    }

    /// The parts of `lab` that have a separate starter in `language`.
    pub fn parts_of(&self, lab: &str, language: &str) -> Vec<&str> {
        let pairs = self.folders(lab).filter_map(|folder| folder.split_once('-'));
        pairs
            .filter(|(name, _)| name.eq_ignore_ascii_case(language))
            .map(|(_, part)| part)
            .collect()
    }

    fn folders(&self, lab: &str) -> impl Iterator<Item = &str> {
        let folders = self.0.keys().filter_map(|path| {
            let inside = path.strip_prefix(lab).ok()?.parent()?;
            inside.iter().next()?.to_str().filter(|folder| *folder != ANY_LANGUAGE)
        });
        folders.collect::<BTreeSet<_>>().into_iter()
    }

    /// Assembles the starter of `lab` in `language`, for the whole lab or for one `part`. The error
    /// explains why no such starter exists.
    pub fn assemble(
        &self,
        lab: &str,
        language: &str,
        part: Option<&str>,
    ) -> Result<Starter, String> {
        let languages = self.languages(lab);
        let Some(language) = languages.iter().find(|known| known.eq_ignore_ascii_case(language))
        else {
            let known = languages.join(", ");
            return Err(format!("{lab} has no starter in {language:?}; choose one of: {known}"));
        };
        let part = part.map(|part| self.folder_of_part(lab, language, part)).transpose()?;
        let lab_layer = Path::new(lab).join(language);
        let stands_alone = self.0.contains_key(&lab_layer.join(Recipe::FILE_NAME));
        let layers = [
            Some(Path::new(SHARED).join(ANY_LANGUAGE)),
            (!stands_alone).then(|| Path::new(SHARED).join(language)),
            Some(Path::new(lab).join(ANY_LANGUAGE)),
            Some(lab_layer),
            part,
        ];
        let mut files: BTreeMap<_, _> =
            layers.iter().flatten().flat_map(|layer| self.files_in_layer(layer)).collect();

        let find_file = |stem: &str| {
            let has_stem = |path: &&PathBuf| {
                path.file_stem().is_some_and(|found_stem| found_stem.eq_ignore_ascii_case(stem))
                    && !path.starts_with("expected")
            };
            let found = files.keys().find(has_stem).cloned();
            found.ok_or_else(|| format!("the {language} starter of {lab} has no {stem} file"))
        };
        let (router, scenario) = (find_file("router")?, find_file("sample")?);
        for text in files.values_mut() {
            *text = text
                .replace("{{lab}}", lab)
                .replace("{{router}}", &router.to_string_lossy())
                .replace("{{scenario}}", &scenario.to_string_lossy());
        }
        Ok(Starter { files, router })
    }

    fn folder_of_part(&self, lab: &str, language: &str, part: &str) -> Result<PathBuf, String> {
        let parts = self.parts_of(lab, language);
        match parts.iter().find(|known| known.eq_ignore_ascii_case(part)) {
            Some(part) => Ok(Path::new(lab).join(format!("{language}-{part}"))),
            None if parts.is_empty() => {
                Err(format!("the {language} starter of {lab} has no parts; leave out --part"))
            }
            None => Err(format!(
                "the {language} starter of {lab} has no part {part:?}; try {}",
                parts.join(", ")
            )),
        }
    }

    fn files_in_layer(&self, layer: &Path) -> impl Iterator<Item = (PathBuf, String)> {
        self.0.iter().filter_map(move |(path, text)| {
            let name = path.strip_prefix(layer).ok()?.to_str()?;
            Some((name.trim_end_matches(TEMPLATE_SUFFIX).into(), text.clone()))
        })
    }
}

impl Starter {
    /// Adds the lab's manual page as `HANDOUT.md`. Links to other pages become plain text.
    pub fn add_handout(&mut self, page: &str) {
        let (mut text, mut rest) = (String::new(), page);
        while let Some((before, after)) = rest.split_once("](../") {
            let (before, label) = before.rsplit_once('[').unwrap_or((before, ""));
            text.extend([before, label]);
            rest = after.split_once(')').map_or("", |(_, rest)| rest);
        }
        self.files.insert(HANDOUT.into(), text + rest);
    }

    /// Writes the project into `folder`, which must be new or empty. Either all files are written,
    /// or none.
    pub fn write(&self, folder: &Path) -> Result<(), InputError> {
        let unwritable = |error| InputError::unwritable(folder, &error);
        match folder.read_dir().map(|mut entries| entries.next().is_none()) {
            Ok(true) => self.fill(folder).map_err(unwritable),
            Ok(false) => {
                Err(InputError::new(folder.display(), "it is not empty, so nothing was written")
                    .help("name a new folder"))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                self.create(folder).map_err(unwritable)
            }
            Err(error) => Err(unwritable(error)),
        }
    }

    fn create(&self, folder: &Path) -> io::Result<()> {
        let folder = std::path::absolute(folder)?;
        let parent = folder.parent().unwrap_or(&folder);
        fs::create_dir_all(parent)?;
        let staging = tempfile::tempdir_in(parent)?;
        fs::rename(self.write_draft(staging.path())?, folder)
    }

    /// Moves the files into an existing empty folder. The folder is not replaced, because it may be
    /// a shell's working directory.
    fn fill(&self, folder: &Path) -> io::Result<()> {
        let staging = tempfile::tempdir_in(folder)?;
        let draft = self.write_draft(staging.path())?;
        let names: BTreeSet<_> = self.files.keys().filter_map(|path| path.iter().next()).collect();
        let moved =
            names.iter().try_for_each(|name| fs::rename(draft.join(name), folder.join(name)));
        if moved.is_err() {
            names.iter().for_each(|name| drop(fs::rename(folder.join(name), draft.join(name))));
        }
        moved
    }

    /// Writes the files into a new folder inside `staging`, and returns that folder.
    fn write_draft(&self, staging: &Path) -> io::Result<PathBuf> {
        let draft = staging.join("draft");
        for (name, text) in &self.files {
            let path = draft.join(name);
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(path, text)?;
        }
        Ok(draft)
    }
}
