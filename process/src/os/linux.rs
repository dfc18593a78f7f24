//! Process control and resource accounting on Linux, mostly through `/proc`.

use std::collections::HashMap;
use std::ffi::CStr;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;
use std::{fs, io};

use nix::libc;
use nix::sys::personality::{self, Persona};
use nix::sys::prctl;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::Signal;
use nix::unistd::{Pid, SysconfVar, getpgid, getppid, sysconf};

use super::usage::Usage;

/// Gives a new child its tag, and makes the kernel kill the child when `parent` dies.
///
/// The tag is stored as the soft limit on file locks (`RLIMIT_LOCKS`). Linux ignores that limit,
/// but every descendant inherits it. An environment variable would also be inherited, but would
/// make the router's memory differ from run to run.
pub(crate) fn tie_to_parent(parent: Pid, tag: u64) -> io::Result<()> {
    if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_LOCKS) {
        let _ = setrlimit(Resource::RLIMIT_LOCKS, tag as libc::rlim_t, hard);
    }
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    if getppid() != parent {
        return Err(io::ErrorKind::BrokenPipe.into());
    }
    Ok(())
}

/// Makes a new child use the same memory addresses in every run. Some containers forbid this, so an
/// error is ignored.
pub(crate) fn disable_address_randomisation() {
    if let Ok(persona) = personality::get() {
        let _ = personality::set(persona | Persona::ADDR_NO_RANDOMIZE);
    }
}

/// Marks every descriptor from `first` on as close-on-exec, so that a new child does not inherit
/// the descriptors that routelab itself inherited.
pub(crate) fn close_on_exec_from(first: u32) {
    // SAFETY: the call takes plain numbers, and only sets a flag.
    unsafe { libc::syscall(libc::SYS_close_range, first, u32::MAX, libc::CLOSE_RANGE_CLOEXEC) };
}

/// Marks every descriptor that routelab inherited as close-on-exec, or fails. `close_range`, which
/// [`close_on_exec_from`] uses, needs Linux 5.11, and some containers forbid it.
pub(crate) fn seal_inherited_descriptors() -> io::Result<()> {
    let explain =
        |error| io::Error::other(format!("cannot close the inherited descriptors: {error}"));
    for entry in std::fs::read_dir("/proc/self/fd").map_err(explain)? {
        let name = entry.map_err(explain)?.file_name();
        if let Ok(descriptor @ 3..) = name.to_string_lossy().parse::<libc::c_int>() {
            // SAFETY: the call only sets a flag. It fails only if the descriptor is closed already.
            unsafe { libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC) };
        }
    }
    Ok(())
}

/// Makes orphaned descendants become children of this process, so that they are reaped even on a
/// system whose init process does not reap them.
pub(crate) fn become_subreaper() {
    let _ = prctl::set_child_subreaper(true);
}

pub(crate) fn rename_self(name: &CStr) {
    let _ = prctl::set_name(name);
}

/// The processes whose tag is `wanted`.
pub(crate) fn tagged_processes(wanted: impl Fn(u64) -> bool) -> Vec<Pid> {
    let tag = |pid: Pid| {
        let limits = fs::read_to_string(format!("/proc/{pid}/limits")).ok()?;
        limits.split_once("Max file locks")?.1.split_whitespace().next()?.parse().ok()
    };
    all_pids().filter(|&pid| tag(pid).is_some_and(&wanted)).collect()
}

/// The peak resident memory of a process since its last exec, in bytes.
pub(crate) fn peak_memory(pid: Pid) -> u64 {
    let status = fs::read(format!("/proc/{pid}/status")).unwrap_or_default();
    let status = String::from_utf8_lossy(&status);
    status.split_once("\nVmHWM:").map_or(0, |(_, rest)| number_at(rest, 0) << 10)
}

/// The resource usage of `group`, including whether the group is blocked reading `input_fd`.
pub(crate) fn usage(group: Pid, input_fd: Option<i32>) -> Usage {
    let mut usage = usages(&[group]).pop().unwrap_or_default();
    usage.awaits_input = usage.threads == 1
        && input_fd.is_some_and(|fd| {
            let call = fs::read_to_string(format!("/proc/{group}/syscall")).unwrap_or_default();
            call.starts_with(&format!("{} {fd:#x} ", libc::SYS_read))
        });
    usage
}

/// The resource usage of each process group. Processor time includes that of reaped children.
pub(crate) fn usages(groups: &[Pid]) -> Vec<Usage> {
    let setting =
        |name, default| sysconf(name).ok().flatten().map_or(default, |value| value as u64).max(1);
    let (ticks_per_second, page_bytes) =
        (setting(SysconfVar::CLK_TCK, 100), setting(SysconfVar::PAGE_SIZE, 4096));
    let group_indices: HashMap<_, _> = groups.iter().copied().zip(0..).collect();
    let mut usages = vec![Usage::default(); groups.len()];
    let mut peaks = vec![0; groups.len()];
    for pid in all_pids() {
        let index =
            group_indices.get(&pid).or_else(|| group_indices.get(&getpgid(Some(pid)).ok()?));
        let Some(&index): Option<&usize> = index else { continue };
        let usage = &mut usages[index];
        let fields = Stat::read(format!("/proc/{pid}/stat").as_ref());
        let cpu_ticks: u64 = Stat::CPU_TIMES.map(|field| fields.get(field)).sum();
        usage.cpu += Duration::from_millis(cpu_ticks * 1000 / ticks_per_second);
        usage.child_is_busy |= pid != groups[index] && fields.is_runnable();
        let mut pages = fields.get(Stat::RESIDENT_PAGES);
        for thread in fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten() {
            let schedule = fs::read_to_string(thread.path().join("schedstat")).unwrap_or_default();
            usage.queued += Duration::from_nanos(number_at(&schedule, 1));
            usage.threads += 1;
            // If the main thread has exited, only the other threads report the memory.
            if pages == 0 {
                pages = Stat::read(&thread.path().join("stat")).get(Stat::RESIDENT_PAGES);
            }
        }
        usage.memory += pages * page_bytes;
        usage.unnamed_files += unnamed_files(pid);
        peaks[index] = peak_memory(pid).max(peaks[index]);
    }
    for (usage, peak) in usages.iter_mut().zip(peaks) {
        usage.memory = usage.memory.max(peak);
    }
    usages
}

/// The text of a `/proc/PID/stat` file after the process name, which may contain any bytes.
struct Stat(String);

impl Stat {
    /// The fields `utime`, `stime`, `cutime` and `cstime`, in clock ticks.
    const CPU_TIMES: std::ops::RangeInclusive<usize> = 14..=17;
    /// The field `rss`.
    const RESIDENT_PAGES: usize = 24;

    fn is_runnable(&self) -> bool {
        self.0.starts_with(" R")
    }

    fn read(path: &Path) -> Self {
        let bytes = fs::read(path).unwrap_or_default();
        Self(String::from_utf8_lossy(&bytes).rsplit(')').next().unwrap_or_default().to_owned())
    }

    /// The value of a field, numbered as in proc_pid_stat(5).
    fn get(&self, field: usize) -> u64 {
        number_at(&self.0, field - 3)
    }
}

/// The disk space of the files that `pid` has open and that have no name.
fn unnamed_files(pid: Pid) -> u64 {
    let open = fs::read_dir(format!("/proc/{pid}/fd")).into_iter().flatten().flatten();
    let open = open.filter_map(|entry| fs::metadata(entry.path()).ok());
    open.filter(|file| file.is_file() && file.nlink() == 0).map(|file| file.blocks() * 512).sum()
}

/// Parses the word at position `index` of `text`. Returns 0 if that word is not a number.
fn number_at(text: &str, index: usize) -> u64 {
    text.split_whitespace().nth(index).and_then(|word| word.parse().ok()).unwrap_or(0)
}

fn all_pids() -> impl Iterator<Item = Pid> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).map(Pid::from_raw)
}
