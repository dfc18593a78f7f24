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
    /// The lab that it is written for.
    pub lab: Option<String>,
    /// The shell command that builds it, if it needs building.
    pub build: Option<String>,
    /// The command that starts one router.
    #[serde(deserialize_with = "command")]
    pub run: String,
    /// Its wire.
    #[serde(default = "json", deserialize_with = "wire")]
    pub wire: Wire,
    /// The scenario that commands take when none is named.
    pub scenario: Option<String>,
}

impl Recipe {
    /// What the file is called.
    pub const FILE_NAME: &str = "routelab.toml";
    const MAX_BYTES: u64 = 1 << 20;

    /// The recipe in `folder`, if there is one.
    pub fn find(folder: &Path) -> Result<Option<Self>, InputError> {
        let path = folder.join(Self::FILE_NAME);
        path.is_file().then(|| Source::read_up_to(&path, Self::MAX_BYTES)?.toml()).transpose()
    }

    /// For every other lab: `make`, then `./router` on the JSON wire.
    pub(crate) fn usual() -> Self {
        Self { run: "./router".into(), wire: Wire::Json, ..Self::classic() }
    }

    /// The course's way: `make`, then `./ruter` on the classic wire.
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

/// The `format` of a file that this routelab can read.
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

fn wire<'de, D: Deserializer<'de>>(from: D) -> Result<Wire, D::Error> {
    String::deserialize(from)?.trim().parse().map_err(de::Error::custom)
}

fn command<'de, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    let command = String::deserialize(from)?;
    Program::parse(&command).map(|_| command).map_err(de::Error::custom)
}
