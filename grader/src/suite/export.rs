//! Exports a suite as a self-contained folder of files.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use routelab_scenario::input::InputError;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{FILE_NAME, Suite};

/// The subfolder for files that are outside the suite's own folder.
const EXTERNAL_FOLDER: &str = "files";

impl Suite {
    /// Returns the suite's files, by their paths in the exported folder. Files from outside the
    /// suite's folder move into `files/`, and the suite file changes only in their paths.
    /// `builtin:` names are kept, because every copy of routelab has those files.
    pub fn export(&self) -> Result<BTreeMap<PathBuf, String>, InputError> {
        let (suite_path, suite_file) = &self.files[0];
        let folder = suite_path.parent().unwrap_or(Path::new(""));
        let table =
            DeTable::parse(&suite_file.text).map_err(|error| suite_file.error(error.message()))?;
        let mut names = file_names(table.get_ref());
        // Files that keep their paths go first, so that a moved file cannot take one of those
        // paths.
        names.sort_by_key(|name| path_inside_folder(name.get_ref()).is_none());

        let mut files = BTreeMap::<PathBuf, String>::new();
        let mut renames = Vec::new();
        for name in names.iter().filter(|name| !name.get_ref().starts_with("builtin:")) {
            let path = folder.join(name.get_ref());
            let source = self
                .source(&path)
                .ok_or_else(|| suite_file.error_at(name.span(), "this file was not read"))?;
            let target = path_inside_folder(name.get_ref()).unwrap_or_else(|| {
                let file_name = path.file_name().unwrap_or_default().to_string_lossy();
                let (mut target, mut copy) = (format!("{EXTERNAL_FOLDER}/{file_name}"), 1);
                while files.get(Path::new(&target)).is_some_and(|other| *other != source.text) {
                    copy += 1;
                    target = format!("{EXTERNAL_FOLDER}/{copy}/{file_name}");
                }
                renames.push((name.span(), toml::Value::from(target.as_str()).to_string()));
                target.into()
            });
            files.insert(target, source.text.clone());
        }

        let mut text = suite_file.text.clone();
        renames.sort_by_key(|(span, _)| span.start);
        renames.into_iter().rev().for_each(|(span, name)| text.replace_range(span, &name));
        files.insert(FILE_NAME.into(), text);
        Ok(files)
    }
}

/// Returns the normalised path of `name`, or `None` if the path leaves the suite's folder or is the
/// name of the suite file.
fn path_inside_folder(name: &str) -> Option<PathBuf> {
    let parts = Path::new(name).components().filter(|part| *part != Component::CurDir);
    let target: Option<PathBuf> =
        parts.map(|part| matches!(part, Component::Normal(_)).then_some(part)).collect();
    target.filter(|target| target != Path::new(FILE_NAME))
}

/// Returns each string in the suite file that names a scenario or a golden log.
fn file_names<'a>(suite: &'a DeTable) -> Vec<Spanned<&'a str>> {
    type Value<'a> = Spanned<DeValue<'a>>;
    fn items<'a>(list: Option<&'a Value<'a>>) -> impl Iterator<Item = &'a Value<'a>> {
        list.and_then(|list| list.get_ref().as_array()).into_iter().flat_map(|list| list.iter())
    }
    items(suite.get("group"))
        .flat_map(|group| items(group.get_ref().get("scenarios")))
        .flat_map(|entry| {
            [entry]
                .into_iter()
                .chain(entry.get_ref().get("file"))
                .chain(items(entry.get_ref().get("golden")))
        })
        .filter_map(|value| Some(Spanned::new(value.span(), value.get_ref().as_str()?)))
        .collect()
}
