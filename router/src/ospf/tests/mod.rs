//! Tests that exchange packets with one OSPF router.

mod adjacency;
mod flooding;
mod paths;
mod script;
