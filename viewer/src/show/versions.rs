//! Writes every version of the routers' debugging tables, one file each.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::Path;

use routelab_scenario::input::InputError;
use routelab_text::output::write_atomically;
use serde_json::json;

use super::Selection;
use super::json::FORMAT;
use super::text::plain_table;

/// The maximum length of a folder name, in characters.
const NAME_CHARS: usize = 48;

impl Selection<'_> {
    /// Writes `ROUTER/TABLE/0001-step-5.txt` and so on, or `.json`, into a new or empty folder.
    /// Returns the number of files.
    pub fn write_versions(&self, folder: &Path, as_json: bool) -> Result<usize, InputError> {
        // Files from an earlier run could be mistaken for versions from this one.
        if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(InputError::new(folder.display(), "this folder is not empty")
                .help("name a new folder, or empty this one"));
        }
        let recording = &self.timeline.subject.recording;
        let (mut routers, mut files) = (HashSet::new(), 0);
        for router in self.routers() {
            let name = recording.scenario.router_name(router);
            let home = folder.join(folder_name(&name, &mut routers));
            let (mut taken, mut series) = (HashSet::new(), HashMap::new());
            let versions = recording.table_versions(router);
            for (step, table) in versions.filter(|(_, table)| self.wants_table(&table.name)) {
                let (place, version) = series
                    .entry(table.name.clone())
                    .or_insert_with(|| (home.join(folder_name(&table.name, &mut taken)), 0));
                *version += 1;
                let (extension, content) = if as_json {
                    let value = json!({
                        "format": FORMAT, "router": name, "step": step, "version": version,
                        "name": table.name, "columns": table.columns, "rows": table.rows,
                    });
                    ("json", format!("{value}\n"))
                } else {
                    ("txt", plain_table(table))
                };
                let path = place.join(format!("{version:04}-step-{step}.{extension}"));
                fs::create_dir_all(place)
                    .and_then(|()| write_atomically(&path, content.as_bytes()))
                    .map_err(|error| InputError::unwritable(&path, &error))?;
                files += 1;
            }
        }
        Ok(files)
    }
}

/// A safe folder name that is not yet taken, even on a case-insensitive file system.
fn folder_name(name: &str, taken: &mut HashSet<String>) -> String {
    let plain = |(at, c): (usize, char)| match c.is_alphanumeric() || (at > 0 && "-.".contains(c)) {
        true => c,
        false => '_',
    };
    let stem: String = name.chars().take(NAME_CHARS).enumerate().map(plain).collect();
    let (mut name, mut number) = (stem.clone(), 1);
    while name.is_empty() || !taken.insert(name.to_lowercase()) {
        number += 1;
        name = format!("{stem}_{number}");
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_one_folder_of_its_own() {
        let mut taken = HashSet::new();
        let names =
            ["RIB in", "rib/in", "..", "", "10.0.0.1"].map(|name| folder_name(name, &mut taken));
        assert_eq!(names, ["RIB_in", "rib_in_2", "_.", "_2", "10.0.0.1"]);
    }
}
