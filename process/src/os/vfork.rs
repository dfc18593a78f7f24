//! Starts a program with `vfork` semantics: until `exec`, the child shares routelab's memory and the
//! calling thread waits. With a `pre_exec` hook, `Command` would use `fork`, which copies the page
//! tables for every router. `docs/contributor/performance.md` has the measured difference.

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

use super::stack::GuardedStack;

/// The size of the child's stack. `execvpe` may also copy the argument pointers onto it.
const STACK_BYTES: usize = 64 << 10;

/// Starts `command`. The child also gets routelab's environment if `inherit_environment` is set.
/// `prepare` runs in the child, in the command's working directory.
///
/// # Safety
///
/// `prepare` may only make system calls. It must not allocate, lock, panic or write to our memory.
pub(crate) unsafe fn launch(
    command: &mut Command,
    inherit_environment: bool,
    prepare: impl Fn() -> io::Result<()> + Send + Sync + 'static,
) -> io::Result<Pid> {
    let arguments = std::iter::once(command.get_program()).chain(command.get_args());
    let arguments = arguments.map(c_string).collect::<io::Result<Vec<_>>>()?;
    let variables = environment(command, inherit_environment)?;
    let folder =
        command.get_current_dir().map(|folder| c_string(folder.as_os_str())).transpose()?;
    let (argv, envp) = (pointers(&arguments), pointers(&variables));
    let (mut error_reader, mut error_writer) = io::pipe()?;
    let mut stack = GuardedStack::new(STACK_BYTES + size_of_val(&argv[..]))?;

    // Block all signals, so that none of routelab's handlers runs in the child.
    let mask = SigSet::all().thread_swap_mask(SigmaskHow::SIG_SETMASK)?;
    let execute = || -> io::Result<()> {
        reset_signal_handlers();
        mask.thread_set_mask()?;
        folder.as_deref().map(chdir).transpose()?;
        prepare()?;
        // SAFETY: both lists end in a null, and their strings outlive the call.
        unsafe { libc::execvpe(argv[0], argv.as_ptr(), envp.as_ptr()) };
        Err(io::Error::last_os_error())
    };
    let child = Box::new(|| {
        let errno = execute().err().and_then(|error| error.raw_os_error()).unwrap_or(libc::EINVAL);
        let _ = error_writer.write(&errno.to_ne_bytes());
        // SAFETY: ends the child without flushing buffers that are ours.
        unsafe { libc::_exit(127) }
    });
    let flags = CloneFlags::CLONE_VM | CloneFlags::CLONE_VFORK;
    // SAFETY: the child only makes system calls, and has left the stack when this returns.
    let started = unsafe { clone(child, stack.as_mut_slice(), flags, Some(libc::SIGCHLD)) };
    let _ = mask.thread_set_mask();
    let pid = started?;

    // The pipe closes at `exec`. Waiting for that keeps routelab's memory from being measured as
    // the child's.
    drop(error_writer);
    let mut errno = [0; 4];
    if error_reader.read_exact(&mut errno).is_err() {
        return Ok(pid);
    }
    let _ = waitpid(pid, None);
    Err(io::Error::from_raw_os_error(i32::from_ne_bytes(errno)))
}

/// Resets every signal handler, as `exec` would, and also `SIGPIPE`, which Rust ignores. routelab
/// handles no real-time signal.
fn reset_signal_handlers() {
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
    let inherited = inherit_environment.then(std::env::vars_os).into_iter().flatten();
    let mut variables: BTreeMap<OsString, OsString> = inherited.collect();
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

fn pointers(strings: &[CString]) -> Vec<*const c_char> {
    strings.iter().map(|string| string.as_ptr()).chain([std::ptr::null()]).collect()
}
