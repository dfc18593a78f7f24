//! Derives a hidden suite: the same groups and points, with a variation of each scenario.

use std::collections::BTreeMap;
use std::path::PathBuf;

use routelab_judge::variation::fair_variation;
use routelab_scenario::input::InputError;
use toml::{Table, Value};

use super::{FILE_NAME, Suite, Test};

impl Suite {
    /// Returns the files of a hidden suite, by their names. The same seed gives the same files.
    pub fn hidden(&self, seed: u64) -> Result<BTreeMap<PathBuf, String>, InputError> {
        let suite_file = &self.files[0].1;
        let mut table: Table = suite_file.toml()?;
        let mut files = BTreeMap::new();
        let tables = table.get_mut("group").and_then(Value::as_array_mut).into_iter().flatten();
        for (group, table) in self.groups.iter().zip(tables.filter_map(Value::as_table_mut)) {
            let mut entries = Vec::new();
            for test in &group.tests {
                let number = files.len() + 1;
                let stem = test.path.file_stem().unwrap_or_default().to_string_lossy();
                let name = format!("{number:02}-{stem}.{}", self.lab.generator().extension());
                files.insert(PathBuf::from(&name), self.vary(test, seed, number as u64)?);
                entries.push(entry(test, name));
            }
            table.insert("visible".to_owned(), false.into());
            table.insert("scenarios".to_owned(), entries.into());
        }
        let text =
            toml::to_string_pretty(&table).map_err(|error| suite_file.error(error.to_string()))?;
        let header = format!(
            "# A hidden suite, from --seed {seed}. Keep this folder and the seed from students.\n"
        );
        files.insert(FILE_NAME.into(), header + &text);
        Ok(files)
    }

    fn vary(&self, test: &Test, seed: u64, stream: u64) -> Result<String, InputError> {
        let error = |message: String| InputError::new(test.path.display(), message);
        let source =
            self.source(&test.path).ok_or_else(|| error("this file was not read".into()))?;
        let varied = fair_variation(self.lab, source, &test.scenario, seed, stream);
        varied.map_err(|cause| error(cause.to_string()))?.ok_or_else(|| {
            error("no fair variation of this scenario was found".into())
                .help("the scenario must be a TOML or event file that `routelab check` finds fair")
        })
    }
}

/// The scenario's item in `scenarios`. Its golden logs do not fit a variation, so they are left out.
fn entry(test: &Test, file: String) -> Value {
    let mut entry = Table::from_iter([("file".to_owned(), Value::from(file.as_str()))]);
    entry.extend(test.seed.map(|seed| ("seed".to_owned(), Value::from(seed.cast_signed()))));
    entry.extend((test.weight != 1.0).then(|| ("weight".to_owned(), Value::from(test.weight))));
    if entry.len() == 1 { file.into() } else { entry.into() }
}
