//! Finds and loads a suite from the name that was given on the command line.

use std::path::{Path, PathBuf};

use routelab_grader::suite::{self, Library, Suite};
use routelab_labs::LABS;
use routelab_scenario::input::{InputError, Source};

use crate::builtin;

/// Loads a suite. `name` is a suite file, a folder that contains one, the name of a lab, or the
/// name of a variant such as `link-state-strict`.
pub fn load(name: &Path) -> Result<Suite, InputError> {
    let in_folder = name.join(suite::FILE_NAME);
    let path = match LABS.named(&name.to_string_lossy()) {
        _ if name.is_file() => name.to_owned(),
        Ok(lab) => PathBuf::from(format!("builtin:{}/suite/{}", lab.name(), suite::FILE_NAME)),
        Err(_) if in_folder.is_file() => in_folder,
        Err(why) => {
            let variants = builtin::suite_variants();
            let mut named =
                variants.iter().filter(|(own, _)| name.as_os_str().eq_ignore_ascii_case(own));
            let Some((_, path)) = named.next() else {
                let names: Vec<_> = variants.into_iter().map(|(name, _)| name).collect();
                let help = format!("{why}; there is also the suite {}", names.join(", "));
                return Err(InputError::new(name.display(), "there is no such suite").help(help));
            };
            path.clone()
        }
    };
    Suite::load(&path, &InstalledLibrary)
}

/// Gives a suite access to files, to the built-in scenarios and to the labs.
struct InstalledLibrary;

impl Library for InstalledLibrary {
    fn read(&self, path: &Path) -> Result<Source, InputError> {
        builtin::read(path)
    }

    fn labs(&self) -> routelab_judge::registry::Registry {
        LABS
    }
}
