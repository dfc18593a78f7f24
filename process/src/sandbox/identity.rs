//! Gives a sandboxed process its own user id or user namespace. The kernel counts processes per
//! user, so this is needed to limit the number of processes.

use std::ffi::{CStr, CString};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use nix::errno::Errno;
use nix::fcntl::{OFlag, open};
use nix::libc::{self, c_long};
use nix::sched::{CloneFlags, unshare};
use nix::sys::stat::Mode;
use nix::unistd::{chdir, getegid, geteuid, getpid, gettid, write};

/// The base of the sandbox's user ids, far above the id of any account. A process or thread id is
/// added to it, so two running sandboxes never share a user id.
const FIRST_USER_ID: u32 = 0x7000_0000;
/// The only capability that is kept, because toolchains may be in root's home folder. It is kept
/// only with Landlock, which then decides which files can be read.
const CAP_DAC_OVERRIDE: u32 = 1;

/// How a sandboxed process is separated from the other processes of routelab's user.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Isolation {
    /// The process gets its own user id. This needs routelab to run as root.
    OwnUser,
    /// The process keeps its user id, but gets its own user namespace.
    UserNamespace,
    /// The process is not separated.
    Shared,
}

/// The user that a sandboxed process runs as.
pub(super) struct Identity {
    isolation: Isolation,
    /// With [`Isolation::OwnUser`], a user id chosen before the fork. If this is `None`, the child
    /// derives its user id from its process id.
    user: Option<u32>,
    /// Whether Landlock restricts the files, so that the process may ignore their permissions.
    has_landlock: bool,
    user_map: String,
    group_map: String,
}

impl Identity {
    pub fn for_router(isolation: Isolation, has_landlock: bool) -> Self {
        let map = |id: u32| format!("{id} {id} 1");
        Self {
            isolation,
            user: None,
            has_landlock,
            user_map: map(geteuid().as_raw()),
            group_map: map(getegid().as_raw()),
        }
    }

    /// The identity of a build. The user id comes from the current thread, which must wait for the
    /// build.
    pub fn for_build(isolation: Isolation, has_landlock: bool) -> Self {
        let user = (isolation == Isolation::OwnUser)
            .then(|| FIRST_USER_ID + gettid().as_raw().cast_unsigned());
        Self { user, ..Self::for_router(isolation, has_landlock) }
    }

    pub fn has_own_process_count(&self) -> bool {
        self.isolation != Isolation::Shared
    }

    /// Makes this user the owner of everything under `root`, so that a build can change
    /// permissions.
    pub fn take_ownership(&self, root: &Path) -> io::Result<()> {
        if self.user.is_none() {
            return Ok(());
        }
        let mut paths = vec![root.to_owned()];
        while let Some(path) = paths.pop() {
            std::os::unix::fs::lchown(&path, self.user, self.user)?;
            if path.symlink_metadata()?.is_dir() {
                paths.extend(path.read_dir()?.flatten().map(|entry| entry.path()));
            }
        }
        Ok(())
    }

    /// Runs in a new child. Switches to this identity, makes it the owner of `home`, enters `view`,
    /// and drops privileges.
    pub fn switch_to(&self, home: &CStr, view: Option<&ReadOnlyView>) -> io::Result<()> {
        if self.isolation == Isolation::UserNamespace {
            unshare(CloneFlags::CLONE_NEWUSER)?;
            let write_file = |file: &CStr, text: &str| {
                write(
                    open(file, OFlag::O_WRONLY | OFlag::O_CLOEXEC, Mode::empty())?,
                    text.as_bytes(),
                )
            };
            write_file(c"/proc/self/setgroups", "deny")?;
            write_file(c"/proc/self/gid_map", &self.group_map)?;
            write_file(c"/proc/self/uid_map", &self.user_map)?;
        }
        view.map_or(Ok(()), ReadOnlyView::enter)?;
        if self.isolation != Isolation::OwnUser {
            return keep_capabilities(0);
        }
        let user = self.user.unwrap_or(FIRST_USER_ID + getpid().as_raw().cast_unsigned());
        nix::unistd::chown(home, Some(user.into()), Some(user.into()))?;
        let user = user as c_long;
        // Without this bit a change of user drops capabilities, and `access` ignores them.
        numeric_syscall(
            libc::SYS_prctl,
            [libc::PR_SET_SECUREBITS.into(), libc::SECBIT_NO_SETUID_FIXUP.into(), 0],
        )?;
        numeric_syscall(libc::SYS_setgroups, [0, 0, 0])?;
        numeric_syscall(libc::SYS_setresgid, [user; 3])?;
        numeric_syscall(libc::SYS_setresuid, [user; 3])?;
        if !self.has_landlock {
            return keep_capabilities(0);
        }
        keep_capabilities(1 << CAP_DAC_OVERRIDE)?;
        let raise = [
            libc::PR_CAP_AMBIENT.into(),
            libc::PR_CAP_AMBIENT_RAISE.into(),
            CAP_DAC_OVERRIDE as c_long,
        ];
        numeric_syscall(libc::SYS_prctl, raise)
    }
}

/// Makes a system call whose arguments are all numbers, and not pointers.
fn numeric_syscall(number: c_long, [a, b, c]: [c_long; 3]) -> io::Result<()> {
    // SAFETY: no argument is an address.
    Errno::result(unsafe { libc::syscall(number, a, b, c, 0 as c_long, 0 as c_long) })?;
    Ok(())
}

fn keep_capabilities(mask: u32) -> io::Result<()> {
    const VERSION_3: u32 = 0x2008_0522;
    let (header, sets) = ([VERSION_3, 0], [mask, mask, mask, 0, 0, 0]);
    // SAFETY: both arrays have the layout that capset(2) gives for this version.
    Errno::result(unsafe { libc::syscall(libc::SYS_capset, header.as_ptr(), sets.as_ptr()) })?;
    Ok(())
}

pub(super) fn c_path(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_bytes())?)
}

/// A mount namespace in which all but two folders are read-only. Landlock does not protect the
/// permissions and timestamps of files. seccomp could block all changes to them, but a build must
/// be able to change those of its own files.
pub(super) struct ReadOnlyView {
    writable: [CString; 2],
}

impl ReadOnlyView {
    pub fn except(project: &Path, home: &Path) -> io::Result<Self> {
        Ok(Self { writable: [c_path(project)?, c_path(home)?] })
    }

    fn enter(&self) -> io::Result<()> {
        const READ_ONLY: u64 = 1;
        let mount = |folder: &CStr, flags| {
            let (folder, null) = (folder.as_ptr(), std::ptr::null());
            // SAFETY: the path ends in a NUL, and these flags need no type and no data.
            Errno::result(unsafe { libc::mount(folder, folder, null, flags, null.cast()) })
        };
        let set_attributes = |folder: &CStr, flags: libc::c_int, set: u64, clear: u64| {
            let attributes = [set, clear, 0, 0];
            // SAFETY: the path ends in a NUL, and the array has the layout of `struct mount_attr`.
            Errno::result(unsafe {
                let (address, size) = (attributes.as_ptr(), size_of_val(&attributes));
                libc::syscall(
                    libc::SYS_mount_setattr,
                    libc::AT_FDCWD,
                    folder.as_ptr(),
                    flags,
                    address,
                    size,
                )
            })
        };
        unshare(CloneFlags::CLONE_NEWNS)?;
        mount(c"/", libc::MS_REC | libc::MS_PRIVATE)?;
        set_attributes(c"/", libc::AT_RECURSIVE, READ_ONLY, 0)?;
        for folder in &self.writable {
            mount(folder, libc::MS_BIND)?;
            set_attributes(folder, 0, 0, READ_ONLY)?;
        }
        // The working folder still refers to the old, read-only mount, so enter the folder again.
        let mut current_folder = [0; libc::PATH_MAX as usize];
        // SAFETY: the length passed is the length of the buffer.
        Errno::result(unsafe {
            libc::syscall(libc::SYS_getcwd, current_folder.as_mut_ptr(), current_folder.len())
        })?;
        Ok(chdir(CStr::from_bytes_until_nul(&current_folder).map_err(|_| Errno::ENAMETOOLONG)?)?)
    }
}
