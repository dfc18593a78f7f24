//! Collects the routers' names, and stops at the line where there are too many.

use std::collections::HashSet;

use crate::builder::{Builder, check_name};
use crate::input::{InputError, Source};
use crate::limits::MAX_ROUTERS;

/// Names, in the order in which they first came.
#[derive(Default)]
pub(super) struct Roster {
    names: Vec<String>,
    seen: HashSet<String>,
}

impl Roster {
    /// Takes a name that may have come before.
    pub fn mention(&mut self, name: &str) -> Result<(), String> {
        if self.seen.contains(name) { Ok(()) } else { self.declare(name) }
    }

    /// Takes a name that must be new.
    pub fn declare(&mut self, name: &str) -> Result<(), String> {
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
        Builder::new(&source.name, self.names).map_err(|why| source.error(why))
    }
}
