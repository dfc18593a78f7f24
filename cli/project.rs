//! Reads a project's `routelab.toml`, which gives the default values for omitted flags.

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

/// The time limit for building the user's own project. It is generous, because its only purpose is
/// to stop a build that hangs.
const BUILD_TIME: Duration = Duration::from_secs(600);

/// A folder that contains a `routelab.toml`, and the contents of that file.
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

    /// Prints which router will run, and builds it. Only the first call in a process has any
    /// effect.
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

/// Returns the lab from `--lab`, or else the lab of the project in the current folder.
pub fn lab_or_project_lab(
    flag: Option<&'static dyn Lab>,
) -> Result<Option<&'static dyn Lab>, Error> {
    match flag {
        Some(lab) => Ok(Some(lab)),
        None => Project::here()?.map_or(Ok(None), |project| project.lab()),
    }
}

/// Returns the scenario of the project in the current folder.
pub fn default_scenario() -> Result<PathBuf, Error> {
    let Some(project) = Project::here()? else { return Err(missing_argument("a scenario")) };
    let Some(scenario) = &project.recipe.scenario else {
        let help = "name one on the command line, or add `scenario = \"FILE\"`";
        return Err(project.error("it names no scenario").help(help).into());
    };
    let path = PathBuf::from(scenario.trim());
    if !builtin::is_builtin(&path) && !path.exists() {
        return Err(project.error(format!("its scenario, {scenario:?}, does not exist")).into());
    }
    Ok(path)
}

/// The error for a required value that neither the command line nor `routelab.toml` gives.
pub fn missing_argument(what: &str) -> Error {
    Error::Usage(format!("name {what}, or run this in a folder that has a {}", Recipe::FILE_NAME))
}
