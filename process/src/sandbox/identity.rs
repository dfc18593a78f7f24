//! Who a contained process is to the kernel, which counts processes by user.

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

/// Far above any account. A process or thread id is added, so no two in use are the same.
const FIRST_USER: u32 = 0x7000_0000;
/// The one capability kept: toolchains may lie in root's home. Landlock still decides what is read.
const CAP_DAC_OVERRIDE: u32 = 1;

/// How a process is set apart from the others of our user.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    /// Root gives it a user id of its own.
    OwnUser,
    /// It keeps its id, in a user namespace of its own.
    UserNamespace,
    /// Not at all.
    Shared,
}

pub(super) struct Identity {
    way: Way,
    /// With [`Way::OwnUser`], the id if it must be known before the process is.
    user: Option<u32>,
    user_map: String,
    group_map: String,
}

impl Identity {
    pub fn for_router(way: Way) -> Self {
        let map = |id: u32| format!("{id} {id} 1");
        Self {
            way,
            user: None,
            user_map: map(geteuid().as_raw()),
            group_map: map(getegid().as_raw()),
        }
    }

    /// For a build that this thread waits for.
    pub fn for_build(way: Way) -> Self {
        let user = (way == Way::OwnUser).then(|| FIRST_USER + gettid().as_raw().cast_unsigned());
        Self { user, ..Self::for_router(way) }
    }

    pub fn is_counted_apart(&self) -> bool {
        self.way != Way::Shared
    }

    /// Makes this the owner of all under `top`, so that it may change their modes.
    pub fn hand_over(&self, top: &Path) -> io::Result<()> {
        if self.user.is_none() {
            return Ok(());
        }
        let mut paths = vec![top.to_owned()];
        while let Some(path) = paths.pop() {
            std::os::unix::fs::lchown(&path, self.user, self.user)?;
            if path.symlink_metadata()?.is_dir() {
                paths.extend(path.read_dir()?.flatten().map(|entry| entry.path()));
            }
        }
        Ok(())
    }

    /// In a new child: become this, the owner of `home`, and give up every privilege.
    pub fn assume(&self, home: &CStr, view: Option<&ReadOnlyView>) -> io::Result<()> {
        if self.way == Way::UserNamespace {
            unshare(CloneFlags::CLONE_NEWUSER)?;
            let put = |file: &CStr, text: &str| {
                write(
                    open(file, OFlag::O_WRONLY | OFlag::O_CLOEXEC, Mode::empty())?,
                    text.as_bytes(),
                )
            };
            put(c"/proc/self/setgroups", "deny")?;
            put(c"/proc/self/gid_map", &self.group_map)?;
            put(c"/proc/self/uid_map", &self.user_map)?;
        }
        view.map_or(Ok(()), ReadOnlyView::enter)?;
        if self.way != Way::OwnUser {
            return keep_capabilities(0);
        }
        let user = self.user.unwrap_or(FIRST_USER + getpid().as_raw().cast_unsigned());
        nix::unistd::chown(home, Some(user.into()), Some(user.into()))?;
        let user = user as c_long;
        // Without this bit a change of user drops capabilities, and `access` ignores them.
        call(
            libc::SYS_prctl,
            [libc::PR_SET_SECUREBITS.into(), libc::SECBIT_NO_SETUID_FIXUP.into(), 0],
        )?;
        call(libc::SYS_setgroups, [0, 0, 0])?;
        call(libc::SYS_setresgid, [user; 3])?;
        call(libc::SYS_setresuid, [user; 3])?;
        keep_capabilities(1 << CAP_DAC_OVERRIDE)?;
        let raise = [
            libc::PR_CAP_AMBIENT.into(),
            libc::PR_CAP_AMBIENT_RAISE.into(),
            CAP_DAC_OVERRIDE as c_long,
        ];
        call(libc::SYS_prctl, raise)
    }
}

/// A system call whose arguments are all plain numbers.
fn call(number: c_long, [a, b, c]: [c_long; 3]) -> io::Result<()> {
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

/// The file system with all but two folders mounted read-only. Landlock does not govern the modes
/// and times of files, and a build needs to set those of its own.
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
            let (folder, none) = (folder.as_ptr(), std::ptr::null());
            // SAFETY: the path ends in a NUL, and these flags need no type and no data.
            Errno::result(unsafe { libc::mount(folder, folder, none, flags, none.cast()) })
        };
        let change = |folder: &CStr, flags: libc::c_int, set: u64, clear: u64| {
            let attributes = [set, clear, 0, 0];
            // SAFETY: the path ends in a NUL, and the array has the layout of `struct mount_attr`.
            Errno::result(unsafe {
                let (at, size) = (attributes.as_ptr(), size_of_val(&attributes));
                libc::syscall(
                    libc::SYS_mount_setattr,
                    libc::AT_FDCWD,
                    folder.as_ptr(),
                    flags,
                    at,
                    size,
                )
            })
        };
        unshare(CloneFlags::CLONE_NEWNS)?;
        mount(c"/", libc::MS_REC | libc::MS_PRIVATE)?;
        change(c"/", libc::AT_RECURSIVE, READ_ONLY, 0)?;
        for folder in &self.writable {
            mount(folder, libc::MS_BIND)?;
            change(folder, 0, 0, READ_ONLY)?;
        }
        // The working folder is still the one under the new mount.
        let mut here = [0; libc::PATH_MAX as usize];
        // SAFETY: the buffer is as long as is said.
        Errno::result(unsafe { libc::syscall(libc::SYS_getcwd, here.as_mut_ptr(), here.len()) })?;
        Ok(chdir(CStr::from_bytes_until_nul(&here).map_err(|_| Errno::ENAMETOOLONG)?)?)
    }
}
