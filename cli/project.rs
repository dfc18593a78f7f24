//! The `routelab.toml` of the folder that a command is run in: it stands in for flags left out.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use routelab_grader::suite::Recipe;
use routelab_judge::lab::Lab;
use routelab_labs::LABS;
use routelab_protocol::wire::Wire;
use routelab_scenario::input::InputError;
use routelab_text::excerpt;

use crate::exit::Error;
use crate::{builtin, terminal};

/// Only so that a build that hangs ends: it is its author's own.
const BUILD_TIME: Duration = Duration::from_secs(600);

/// A folder with a recipe.
pub struct Project {
    pub folder: PathBuf,
    pub recipe: Recipe,
}

impl Project {
    pub fn here() -> Result<Option<Self>, Error> {
        Self::in_folder(Path::new(""))
    }

    pub fn in_folder(folder: &Path) -> Result<Option<Self>, Error> {
        Ok(Recipe::find(folder)?.map(|recipe| Self { folder: folder.to_owned(), recipe }))
    }

    pub fn lab(&self) -> Result<Option<&'static dyn Lab>, Error> {
        let named = |name: &str| LABS.named(name.trim()).map_err(|why| self.error(why));
        Ok(self.recipe.lab.as_deref().map(named).transpose()?)
    }

    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::new(self.folder.join(Recipe::FILE_NAME).display(), message)
    }

    /// Says that `router` is about to run, and builds it. Only a command's first call does either.
    pub fn prepare(&self, router: &str, wire: Wire) -> Result<(), Error> {
        static PREPARED: AtomicBool = AtomicBool::new(false);
        if PREPARED.swap(true, Ordering::Relaxed) {
            return Ok(());
        }
        let build = self.recipe.build.as_deref();
        let first = build.map(|build| format!("building with `{}`, then ", excerpt(build, 200)));
        terminal::note(format_args!(
            "{}: {}running `{}` on the {wire} wire",
            Recipe::FILE_NAME,
            first.unwrap_or_default(),
            excerpt(router, 200)
        ));
        let Some(build) = build else { return Ok(()) };
        let folder = std::path::absolute(Path::new(".").join(&self.folder))?;
        routelab_process::build(build, &folder, None, BUILD_TIME)?.map_err(Error::Build)
    }
}

/// The lab that a flag names, or else the project here.
pub fn lab_or_own(flag: Option<&'static dyn Lab>) -> Result<Option<&'static dyn Lab>, Error> {
    match flag {
        Some(lab) => Ok(Some(lab)),
        None => Project::here()?.map_or(Ok(None), |project| project.lab()),
    }
}

/// The scenario for a command that names none.
pub fn own_scenario() -> Result<PathBuf, Error> {
    let Some(project) = Project::here()? else { return Err(needs("a scenario")) };
    let Some(scenario) = &project.recipe.scenario else {
        let help = "name one on the command line, or add `scenario = \"FILE\"`";
        return Err(project.error("it names no scenario").help(help).into());
    };
    let path = PathBuf::from(scenario.trim());
    if !builtin::is_named(&path) && !path.exists() {
        return Err(project.error(format!("its scenario, {scenario:?}, does not exist")).into());
    }
    Ok(path)
}

/// The error of a command that was told neither by a flag nor by a project.
pub fn needs(what: &str) -> Error {
    Error::Usage(format!("name {what}, or run this in a folder that has a {}", Recipe::FILE_NAME))
}
