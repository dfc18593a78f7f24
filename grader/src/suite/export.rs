//! A suite as files that stand on their own in one folder.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use routelab_scenario::input::InputError;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{FILE_NAME, Suite};

/// Where the files go that lay outside the suite's folder.
const GATHERED: &str = "files";

impl Suite {
    /// Its files, by their paths in a folder of its own. Those from elsewhere are gathered in, and
    /// the suite's file is changed to name them there, and in nothing else. What the suite names as
    /// `builtin:` stays so, since every routelab has it.
    pub fn export(&self) -> Result<BTreeMap<PathBuf, String>, InputError> {
        let (own_path, own) = &self.files[0];
        let folder = own_path.parent().unwrap_or(Path::new(""));
        let table = DeTable::parse(&own.text).map_err(|error| own.error(error.message()))?;
        let mut names = file_names(table.get_ref());
        // Those that keep their places go first, so that no other takes one.
        names.sort_by_key(|name| place_inside(name.get_ref()).is_none());

        let mut files = BTreeMap::<PathBuf, String>::new();
        let mut renames = Vec::new();
        for name in names.iter().filter(|name| !name.get_ref().starts_with("builtin:")) {
            let path = folder.join(name.get_ref());
            let source = self
                .source(&path)
                .ok_or_else(|| own.error_at(name.span(), "this file was not read"))?;
            let place = place_inside(name.get_ref()).unwrap_or_else(|| {
                let file_name = path.file_name().unwrap_or_default().to_string_lossy();
                let (mut place, mut copy) = (format!("{GATHERED}/{file_name}"), 1);
                while files.get(Path::new(&place)).is_some_and(|other| *other != source.text) {
                    copy += 1;
                    place = format!("{GATHERED}/{copy}/{file_name}");
                }
                renames.push((name.span(), toml::Value::from(place.as_str()).to_string()));
                place.into()
            });
            files.insert(place, source.text.clone());
        }

        let mut text = own.text.clone();
        renames.sort_by_key(|(span, _)| span.start);
        renames.into_iter().rev().for_each(|(span, name)| text.replace_range(span, &name));
        files.insert(FILE_NAME.into(), text);
        Ok(files)
    }
}

/// The path that `name` has in the suite's folder, if it never leaves it.
fn place_inside(name: &str) -> Option<PathBuf> {
    let parts = Path::new(name).components().filter(|part| *part != Component::CurDir);
    let place: Option<PathBuf> =
        parts.map(|part| matches!(part, Component::Normal(_)).then_some(part)).collect();
    place.filter(|place| place != Path::new(FILE_NAME))
}

/// Each string that names a scenario or a golden log.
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
