//! All the processes of one run: the routers and their descendants.
//!
//! Each router leads a process group, which is killed as a whole. A descendant that leaves its
//! group is found by the tag that it inherited.

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use crate::limits::{ProcessLimits, ROUTER_DISK_BYTES, disk_fault, memory_fault};
use crate::os::{self, Usage};
use crate::sandbox::Sandbox;
use crate::{scratch, tag};
use routelab_protocol::fault::Fault;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// The process groups of one run. Dropping the set kills any process that has left its group.
pub struct ProcessSet {
    tag: u64,
    groups: Vec<Pid>,
    /// The private folder of each sandboxed router.
    homes: HashMap<Pid, PathBuf>,
    /// Whether any process is able to leave its group.
    may_escape: bool,
}

impl Default for ProcessSet {
    fn default() -> Self {
        Self::new()
    }
}

impl ProcessSet {
    /// Creates an empty set with a new tag.
    pub fn new() -> Self {
        Self { tag: tag::next(), groups: Vec::new(), homes: HashMap::new(), may_escape: false }
    }

    /// Creates a set for a router that shares routelab's process group in order to use the
    /// terminal. Only the tag identifies such a router.
    pub(super) fn on_terminal() -> Self {
        let mut processes = Self::new();
        processes.may_escape = true;
        processes
    }

    pub(super) fn tag(&self) -> u64 {
        self.tag
    }

    pub(super) fn add(&mut self, group: Pid, sandbox: Option<&Sandbox>) {
        self.groups.push(group);
        self.may_escape |= !sandbox.is_some_and(Sandbox::prevents_group_escape);
    }

    pub(super) fn set_home(&mut self, group: Pid, home: &Path) {
        self.homes.insert(group, home.to_owned());
    }

    /// Fails if any of the routers uses too much memory or disk space now.
    pub(super) fn check_usage(&self, limits: &ProcessLimits) -> Result<(), Fault> {
        let mut usages = self.groups.iter().zip(os::usages(&self.groups));
        usages.try_for_each(|(group, usage)| self.check_one(*group, &usage, limits))
    }

    /// Fails if the router in `group` uses too much memory or disk space.
    pub(super) fn check_one(
        &self,
        group: Pid,
        usage: &Usage,
        limits: &ProcessLimits,
    ) -> Result<(), Fault> {
        let named_files = |home: &PathBuf| scratch::disk_usage(home, ROUTER_DISK_BYTES);
        if usage.memory > limits.memory {
            Err(memory_fault(limits))
        } else if self
            .homes
            .get(&group)
            .is_some_and(|home| named_files(home) + usage.unnamed_files > ROUTER_DISK_BYTES)
        {
            Err(disk_fault())
        } else {
            Ok(())
        }
    }

    pub(super) fn leaders(&self) -> &[Pid] {
        &self.groups
    }

    /// Removes a group that is being killed, because the kernel may then reuse the group's id.
    pub(super) fn remove(&mut self, group: Pid) {
        self.groups.retain(|&other| other != group);
        self.homes.remove(&group);
    }

    pub(super) fn signal_others(&self, except: Pid, signal: Signal) {
        for &group in self.groups.iter().filter(|&&group| group != except) {
            let _ = killpg(group, signal);
        }
    }
}

impl Drop for ProcessSet {
    fn drop(&mut self) {
        if self.may_escape {
            tag::kill_tagged(|tag| tag == self.tag);
        }
    }
}
