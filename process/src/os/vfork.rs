//! Starts a program without copying this process: until `exec` the child borrows our memory, and
//! the calling thread waits. `Command` does that only for a child that needs no preparing.

use std::collections::BTreeMap;
use std::ffi::{CString, OsStr, OsString, c_char};
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use nix::libc;
use nix::sched::{CloneFlags, clone};
use nix::sys::signal::{SigSet, SigmaskHow, Signal};
use nix::sys::wait::waitpid;
use nix::unistd::{Pid, chdir};

/// For the child's few calls. `execvpe` also keeps a path and the arguments' addresses there.
const STACK_BYTES: usize = 64 << 10;

/// Starts `command`'s program with its arguments, folder and variables; if it `inherit_environment`, also with
/// our variables. `prepare` runs in the child, in that folder.
///
/// # Safety
///
/// `prepare` may only make system calls. It must not allocate, lock, panic or write to our memory.
pub(crate) unsafe fn launch(
    command: &mut Command,
    inherit_environment: bool,
    prepare: impl Fn() -> io::Result<()> + Send + Sync + 'static,
) -> io::Result<Pid> {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let words = words.map(c_string).collect::<io::Result<Vec<_>>>()?;
    let variables = environment(command, inherit_environment)?;
    let folder =
        command.get_current_dir().map(|folder| c_string(folder.as_os_str())).transpose()?;
    let (argv, envp) = (addresses(&words), addresses(&variables));
    let (mut verdict, mut complaint) = io::pipe()?;
    let mut stack = vec![0; STACK_BYTES + size_of_val(&argv[..])];

    // None of our handlers may run in the child.
    let mask = SigSet::all().thread_swap_mask(SigmaskHow::SIG_SETMASK)?;
    let execute = || -> io::Result<()> {
        forget_handlers();
        mask.thread_set_mask()?;
        folder.as_deref().map(chdir).transpose()?;
        prepare()?;
        // SAFETY: both lists end in a null, and their strings outlive the call.
        unsafe { libc::execvpe(argv[0], argv.as_ptr(), envp.as_ptr()) };
        Err(io::Error::last_os_error())
    };
    let child = Box::new(|| {
        let number = execute().err().and_then(|error| error.raw_os_error()).unwrap_or(libc::EINVAL);
        let _ = complaint.write(&number.to_ne_bytes());
        // SAFETY: ends the child without flushing buffers that are ours.
        unsafe { libc::_exit(127) }
    });
    let flags = CloneFlags::CLONE_VM | CloneFlags::CLONE_VFORK;
    // SAFETY: the child only makes system calls, and has left the stack when this returns.
    let started = unsafe { clone(child, &mut stack, flags, Some(libc::SIGCHLD)) };
    let _ = mask.thread_set_mask();
    let pid = started?;

    // The pipe closes once the child has memory of its own, so ours is never measured as its.
    drop(complaint);
    let mut number = [0; 4];
    if verdict.read_exact(&mut number).is_err() {
        return Ok(pid);
    }
    let _ = waitpid(pid, None);
    Err(io::Error::from_raw_os_error(i32::from_ne_bytes(number)))
}

/// As `exec` would; and `SIGPIPE`, which Rust ignores, kills again. We handle no real-time signal.
fn forget_handlers() {
    for signal in Signal::iterator().map(|signal| signal as libc::c_int) {
        // SAFETY: all zeros is a valid `sigaction`, and the child's table of handlers is a copy.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            let is_handled = ![libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction);
            if is_handled || signal == libc::SIGPIPE {
                libc::signal(signal, libc::SIG_DFL);
            }
        }
    }
}

fn environment(command: &Command, inherit_environment: bool) -> io::Result<Vec<CString>> {
    let ours = inherit_environment.then(std::env::vars_os).into_iter().flatten();
    let mut variables: BTreeMap<OsString, OsString> = ours.collect();
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => variables.insert(name.into(), value.into()),
            None => variables.remove(name),
        };
    }
    let line = |(name, value)| c_string(&[name, value].join(OsStr::new("=")));
    variables.into_iter().map(line).collect()
}

fn c_string(text: &OsStr) -> io::Result<CString> {
    Ok(CString::new(text.as_bytes())?)
}

fn addresses(strings: &[CString]) -> Vec<*const c_char> {
    strings.iter().map(|string| string.as_ptr()).chain([std::ptr::null()]).collect()
}
