//! How a router is built and started: a project's `routelab.toml`.

use std::path::Path;

use routelab_process::Program;
use routelab_protocol::wire::Wire;
use routelab_scenario::input::{InputError, Source};
use serde::{Deserialize, Deserializer, de};

/// How to build and start a router.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    #[serde(default, rename = "format")]
    _format: KnownFormat,
    /// The lab that the router is written for.
    pub lab: Option<String>,
    /// The shell command that builds the router, if a build is needed.
    pub build: Option<String>,
    /// The command that starts one router.
    #[serde(deserialize_with = "command")]
    pub run: String,
    /// The encoding that the router uses on its pipes.
    #[serde(default = "json", deserialize_with = "wire")]
    pub wire: Wire,
    /// The default scenario for commands that are not given one.
    pub scenario: Option<String>,
}

impl Recipe {
    /// The name of the project file.
    pub const FILE_NAME: &str = "routelab.toml";
    const MAX_BYTES: u64 = 1 << 20;

    /// Reads `routelab.toml` in `folder`, if the file exists.
    pub fn find(folder: &Path) -> Result<Option<Self>, InputError> {
        let path = folder.join(Self::FILE_NAME);
        path.is_file().then(|| Source::read_up_to(&path, Self::MAX_BYTES)?.toml()).transpose()
    }

    /// The default for labs without the classic wire: `make`, then `./router` on the JSON wire.
    pub(crate) fn standard() -> Self {
        Self { run: "./router".into(), wire: Wire::Json, ..Self::classic() }
    }

    /// The default for labs with the classic wire: `make`, then `./ruter` (Romanian for "router").
    pub(crate) fn classic() -> Self {
        Self {
            _format: KnownFormat,
            lab: None,
            build: Some("make".into()),
            run: "./ruter".into(),
            wire: Wire::Classic,
            scenario: None,
        }
    }
}

/// A `format` key whose value this release of routelab supports.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "u32")]
pub(super) struct KnownFormat;

impl TryFrom<u32> for KnownFormat {
    type Error = String;

    fn try_from(format: u32) -> Result<Self, String> {
        match format {
            1 => Ok(Self),
            other => Err(format!("this is format {other}, and this routelab reads format 1")),
        }
    }
}

fn json() -> Wire {
    Wire::Json
}

fn wire<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Wire, D::Error> {
    String::deserialize(deserializer)?.trim().parse().map_err(de::Error::custom)
}

fn command<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let command = String::deserialize(deserializer)?;
    Program::parse(&command).map(|_| command).map_err(de::Error::custom)
}
