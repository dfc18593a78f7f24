//! Collects the names of the routers in an imported file. The limit on routers is checked for each
//! name, so that the error can point at a line.

use std::collections::HashSet;

use crate::builder::{Builder, check_name};
use crate::input::{InputError, Source};
use crate::limits::MAX_ROUTERS;

/// Router names, in order of first appearance.
#[derive(Default)]
pub(super) struct RouterNames {
    names: Vec<String>,
    seen: HashSet<String>,
}

impl RouterNames {
    /// Adds a name, unless the name has been added already.
    pub fn add_if_new(&mut self, name: &str) -> Result<(), String> {
        if self.seen.contains(name) { Ok(()) } else { self.add_unique(name) }
    }

    /// Adds a name, and fails if the name has been added already.
    pub fn add_unique(&mut self, name: &str) -> Result<(), String> {
        check_name(name)?;
        if !self.seen.insert(name.to_owned()) {
            return Err(format!("there are two nodes `{name}`"));
        } else if self.names.len() == MAX_ROUTERS {
            return Err(format!("this is past the limit of {MAX_ROUTERS} routers"));
        }
        self.names.push(name.to_owned());
        Ok(())
    }

    pub fn into_builder(self, source: &Source) -> Result<Builder, InputError> {
        Builder::new(&source.name, self.names).map_err(|message| source.error(message))
    }
}
