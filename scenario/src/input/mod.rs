//! Reads input files. [`Source`] holds a file's decoded text, [`Keys`] reads TOML tables key by
//! key, and [`InputError`] shows an error together with its line.

mod deserialise;
mod error;
mod keys;
mod source;
mod toml_tree;

pub use error::InputError;
pub use keys::Keys;
pub use source::Source;
