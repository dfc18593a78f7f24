//! The calls that only Linux has. `portable.rs` stands in for them elsewhere.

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

use crate::Usage;
pub(super) use crate::cores::{Cores, wait_for_turns};
pub(super) use crate::vfork::launch;

/// In a new child: die with the parent, and bear its mark.
///
/// The mark is the limit on file locks. Linux has long ignored that limit, yet every descendant
/// inherits it, and unlike a variable it leaves the router's memory the same in every run.
pub(super) fn tie_to_parent(parent: Pid, mark: u64) -> io::Result<()> {
    if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_LOCKS) {
        let _ = setrlimit(Resource::RLIMIT_LOCKS, mark as libc::rlim_t, hard);
    }
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    if getppid() != parent {
        return Err(io::ErrorKind::BrokenPipe.into());
    }
    Ok(())
}

/// In a new child: the same addresses in every run. Some containers forbid it, which is no reason to stop.
pub(super) fn fix_address_space() {
    if let Ok(persona) = personality::get() {
        let _ = personality::set(persona | Persona::ADDR_NO_RANDOMIZE);
    }
}

/// In a new child: keep from the router any descriptor that routelab itself was handed.
pub(super) fn close_on_exec_from(first: u32) {
    // SAFETY: the call takes plain numbers, and only sets a flag.
    unsafe { libc::syscall(libc::SYS_close_range, first, u32::MAX, libc::CLOSE_RANGE_CLOEXEC) };
}

/// Routers' orphans become our children, so that they can be reaped even where init does not.
pub(super) fn adopt_orphans() {
    let _ = prctl::set_child_subreaper(true);
}

pub(super) fn rename_self(name: &CStr) {
    let _ = prctl::set_name(name);
}

pub(super) fn marked_processes(wanted: impl Fn(u64) -> bool) -> Vec<Pid> {
    let mark = |pid: Pid| {
        let limits = fs::read_to_string(format!("/proc/{pid}/limits")).ok()?;
        limits.split_once("Max file locks")?.1.split_whitespace().next()?.parse().ok()
    };
    processes().filter(|&pid| mark(pid).is_some_and(&wanted)).collect()
}

/// The most bytes that a process has had resident since it last executed a program.
pub(super) fn peak_memory(pid: Pid) -> u64 {
    let status = fs::read(format!("/proc/{pid}/status")).unwrap_or_default();
    let status = String::from_utf8_lossy(&status);
    status.split_once("\nVmHWM:").map_or(0, |(_, rest)| number_at(rest, 0) << 10)
}

/// What the processes of `group` have used, and whether it is waiting to read `input_fd`.
pub(super) fn usage(group: Pid, input_fd: Option<i32>) -> Usage {
    let mut usage = usages(&[group]).pop().unwrap_or_default();
    usage.awaits_input = usage.threads == 1
        && input_fd.is_some_and(|fd| {
            let call = fs::read_to_string(format!("/proc/{group}/syscall")).unwrap_or_default();
            call.starts_with(&format!("{} {fd:#x} ", libc::SYS_read))
        });
    usage
}

/// What the processes of each group have used, with the children that they have waited for.
pub(super) fn usages(groups: &[Pid]) -> Vec<Usage> {
    let setting =
        |name, usual| sysconf(name).ok().flatten().map_or(usual, |value| value as u64).max(1);
    let (ticks_a_second, page_bytes) =
        (setting(SysconfVar::CLK_TCK, 100), setting(SysconfVar::PAGE_SIZE, 4096));
    let places: HashMap<_, _> = groups.iter().copied().zip(0..).collect();
    let mut usages = vec![Usage::default(); groups.len()];
    let mut peaks = vec![0; groups.len()];
    for pid in processes() {
        let place = places.get(&pid).or_else(|| places.get(&getpgid(Some(pid)).ok()?));
        let Some(&place): Option<&usize> = place else { continue };
        let usage = &mut usages[place];
        let fields = Stat::read(format!("/proc/{pid}/stat").as_ref());
        usage.cpu += Duration::from_millis(
            (14..=17).map(|it| fields.get(it)).sum::<u64>() * 1000 / ticks_a_second,
        );
        usage.child_is_busy |= pid != groups[place] && fields.0.starts_with(" R");
        let mut pages = fields.get(24);
        for thread in fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten() {
            let schedule = fs::read_to_string(thread.path().join("schedstat")).unwrap_or_default();
            usage.queued += Duration::from_nanos(number_at(&schedule, 1));
            usage.threads += 1;
            // A process whose first thread has ended shows no memory of its own.
            if pages == 0 {
                pages = Stat::read(&thread.path().join("stat")).get(24);
            }
        }
        usage.memory += pages * page_bytes;
        usage.unnamed_files += unnamed_files(pid);
        peaks[place] = peak_memory(pid).max(peaks[place]);
    }
    usages.iter_mut().zip(peaks).for_each(|(usage, peak)| usage.memory = usage.memory.max(peak));
    usages
}

/// What follows the name in a `stat` file. The name may hold any bytes.
struct Stat(String);

impl Stat {
    fn read(path: &Path) -> Self {
        let bytes = fs::read(path).unwrap_or_default();
        Self(String::from_utf8_lossy(&bytes).rsplit(')').next().unwrap_or_default().to_owned())
    }

    /// A field as proc_pid_stat(5) numbers them.
    fn get(&self, field: usize) -> u64 {
        number_at(&self.0, field - 3)
    }
}

fn unnamed_files(pid: Pid) -> u64 {
    let open = fs::read_dir(format!("/proc/{pid}/fd")).into_iter().flatten().flatten();
    let open = open.filter_map(|entry| fs::metadata(entry.path()).ok());
    open.filter(|it| it.is_file() && it.nlink() == 0).map(|it| it.blocks() * 512).sum()
}

fn number_at(text: &str, place: usize) -> u64 {
    text.split_whitespace().nth(place).and_then(|word| word.parse().ok()).unwrap_or(0)
}

fn processes() -> impl Iterator<Item = Pid> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).map(Pid::from_raw)
}
