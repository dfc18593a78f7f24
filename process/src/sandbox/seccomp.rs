//! The seccomp filters, which restrict the system calls of a sandboxed process.
//!
//! A refused call fails with an error and does not kill the process, because language runtimes try
//! many calls that they can do without. Only a call for another architecture (`AUDIT_ARCH`) kills
//! the process. A `seccompiler` filter has a single action, so there is one filter for each
//! `errno`. The kernel runs all the filters, and takes the most severe action.

use std::collections::BTreeMap;
use std::io;

use nix::libc::*;
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule, TargetArch, sock_filter,
};

use super::role::Role;

/// System calls from this number on fail with `ENOSYS`. They are newer than the lists below, or
/// belong to the x32 ABI, whose numbers have bit 30 set.
const FIRST_UNKNOWN_CALL: u32 = 452;

/// Calls that fail with `EPERM`.
#[rustfmt::skip]
const FORBIDDEN: &[c_long] = &[
    // The network, and the other means of communication between processes.
    SYS_socket, SYS_connect, SYS_bind, SYS_shmget, SYS_shmat, SYS_shmctl, SYS_msgget, SYS_msgsnd,
    SYS_msgrcv, SYS_msgctl, SYS_semget, SYS_semop, SYS_semtimedop, SYS_semctl, SYS_mq_open,
    SYS_mq_unlink, SYS_add_key, SYS_request_key, SYS_keyctl, SYS_inotify_add_watch, SYS_fanotify_init,
    // Inspecting or controlling other processes.
    SYS_ptrace, SYS_process_vm_readv, SYS_process_vm_writev, SYS_pidfd_getfd, SYS_kcmp,
    SYS_setpriority, SYS_ioprio_set, SYS_perf_event_open,
    // Leaving the process group, or changing the view of the file system.
    SYS_setsid, SYS_setpgid, SYS_unshare, SYS_setns, SYS_mount, SYS_mount_setattr, SYS_open_tree,
    SYS_open_by_handle_at,
    // Parts of the kernel that no router needs.
    SYS_bpf, SYS_userfaultfd, SYS_syslog,
];
/// Calls that fail with `ENOSYS`. Libraries then fall back to older calls, which the filters and
/// the resource limits can check.
const NOT_IMPLEMENTED: &[c_long] =
    &[SYS_clone3, SYS_openat2, SYS_io_uring_setup, SYS_memfd_create, SYS_memfd_secret];
/// Calls that fail with `EOPNOTSUPP`, as they do on a file system that lacks the feature.
#[rustfmt::skip]
const UNSUPPORTED: &[c_long] = &[
    SYS_fallocate, SYS_setxattr, SYS_lsetxattr, SYS_fsetxattr, SYS_removexattr, SYS_lremovexattr,
    SYS_fremovexattr,
];
const SET_SCHEDULING: &[c_long] =
    &[SYS_sched_setaffinity, SYS_sched_setscheduler, SYS_sched_setparam, SYS_sched_setattr];
/// The `fcntl` commands for locks, leases and notifications.
const LOCK_COMMANDS: [c_int; 8] =
    [F_GETLK, F_SETLK, F_SETLKW, F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW, F_SETLEASE, F_NOTIFY];

#[cfg(target_arch = "x86_64")]
const SET_MODES: &[c_long] =
    &[SYS_fchmod, SYS_fchmodat, SYS_fchown, SYS_fchownat, SYS_chmod, SYS_chown, SYS_lchown];
#[cfg(not(target_arch = "x86_64"))]
const SET_MODES: &[c_long] = &[SYS_fchmod, SYS_fchmodat, SYS_fchown, SYS_fchownat];
#[cfg(target_arch = "x86_64")]
const SET_TIMES: &[c_long] = &[SYS_utimensat, SYS_utime, SYS_utimes, SYS_futimesat];
#[cfg(not(target_arch = "x86_64"))]
const SET_TIMES: &[c_long] = &[SYS_utimensat];
/// The calls that open a file, each with the index of its `flags` argument.
#[cfg(target_arch = "x86_64")]
const OPEN: &[(c_long, u8)] = &[(SYS_openat, 2), (SYS_open, 1)];
#[cfg(not(target_arch = "x86_64"))]
const OPEN: &[(c_long, u8)] = &[(SYS_openat, 2)];

/// `ioctl` requests that `libc` does not define. The first sets a file's attributes, and the
/// others reserve disk space.
const FS_IOC_FSSETXATTR: c_int = 0x401c_5820;
const FS_IOC_RESVSP: c_int = 0x4030_5828;
const FS_IOC_RESVSP64: c_int = 0x4030_582a;
const FS_IOC_ZERO_RANGE: c_int = 0x4030_5839;
/// The bits of a socket type that are not flags.
const SOCK_TYPE_MASK: c_int = 0xf;

/// An empty list of tests: the call is refused whatever its arguments are.
const ALWAYS: &[ArgumentTest] = &[];
/// With an `errno` of 0, a call does nothing and reports success. This is used for the calls whose
/// failure would make programs give up.
const IGNORED: c_int = 0;

/// Selects the rules that differ between sandboxed processes.
#[derive(Clone, Copy)]
pub(super) struct Policy {
    pub role: Role,
    /// Ignore changes to timestamps, because no read-only mount protects other people's files.
    pub protect_file_times: bool,
    /// Refuse to truncate files, because this kernel's Landlock is too old to check truncation.
    pub prevent_truncation: bool,
}

impl Policy {
    /// The policy that has every rule.
    pub const STRICTEST: Self =
        Self { role: Role::Router, protect_file_times: true, prevent_truncation: true };
}

/// A comparison of the lower 32 bits of one argument of a system call with a value.
#[derive(Clone)]
struct ArgumentTest {
    index: u8,
    operator: SeccompCmpOp,
    value: c_int,
}

/// The refused system calls, each with its tests. A call is refused if any of its tests holds.
type RefusedCalls = BTreeMap<c_long, Vec<ArgumentTest>>;

/// Compiles the filters for `policy`. Returns `None` if `seccompiler` does not support this
/// processor architecture.
pub(super) fn compile(policy: Policy) -> Option<Vec<BpfProgram>> {
    if !cfg!(all(target_endian = "little", target_pointer_width = "64")) {
        return None;
    }
    let architecture = TargetArch::try_from(std::env::consts::ARCH).ok()?;
    let mut filters = Vec::new();
    for (errno, calls) in refusals(policy) {
        let mut filter = compile_filter(errno, calls, architecture).ok()?;
        if errno == ENOSYS {
            filter.splice(..0, refuse_unknown_calls());
        }
        filters.push(filter);
    }
    Some(filters)
}

/// Installs `filters` in the calling process. Safe to call between fork and exec.
pub(super) fn install(filters: &[BpfProgram]) -> io::Result<()> {
    for filter in filters {
        seccompiler::apply_filter(filter).map_err(|_| io::Error::last_os_error())?;
    }
    Ok(())
}

/// Compiles a filter that makes `calls` fail with `errno`, and allows all other calls.
fn compile_filter(
    errno: c_int,
    calls: RefusedCalls,
    architecture: TargetArch,
) -> Result<BpfProgram, seccompiler::BackendError> {
    let to_rule = |ArgumentTest { index, operator, value }| {
        let value = value.cast_unsigned().into();
        SeccompRule::new(vec![SeccompCondition::new(
            index,
            SeccompCmpArgLen::Dword,
            operator,
            value,
        )?])
    };
    let mut rules = BTreeMap::new();
    for (call, tests) in calls {
        rules.insert(call as _, tests.into_iter().map(to_rule).collect::<Result<_, _>>()?);
    }
    let refuse = SeccompAction::Errno(errno.cast_unsigned());
    SeccompFilter::new(rules, SeccompAction::Allow, refuse, architecture)?.try_into()
}

/// Instructions to put before a filter, which refuse every call from [`FIRST_UNKNOWN_CALL`] on.
/// They are written out because `seccompiler` cannot match a range of call numbers.
fn refuse_unknown_calls() -> [sock_filter; 3] {
    let instruction = |code: u32, k, jf| sock_filter { code: code as u16, jt: 0, jf, k };
    [
        // Load the call's number, which is at offset 0 of `struct seccomp_data`.
        instruction(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        // Skip the next instruction if the number is a known one.
        instruction(BPF_JMP | BPF_JGE | BPF_K, FIRST_UNKNOWN_CALL, 1),
        instruction(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS.cast_unsigned(), 0),
    ]
}

/// The calls that `policy` refuses, grouped by the `errno` that they fail with.
fn refusals(policy: Policy) -> BTreeMap<c_int, RefusedCalls> {
    let mut refusals = BTreeMap::<c_int, RefusedCalls>::new();
    let mut refuse = |errno, calls: &[c_long], tests: &[ArgumentTest]| {
        refusals.entry(errno).or_default().extend(calls.iter().map(|&call| (call, tests.to_vec())));
    };
    refuse(EPERM, FORBIDDEN, ALWAYS);
    refuse(ENOSYS, NOT_IMPLEMENTED, ALWAYS);
    refuse(EOPNOTSUPP, UNSUPPORTED, ALWAYS);
    // Refuse new user namespaces. Creating any other namespace needs a capability.
    refuse(EPERM, &[SYS_clone], &[masked(0, CLONE_NEWUSER, CLONE_NEWUSER)]);
    // Allow only connected Unix socket pairs: a datagram socket can send to any address.
    let pairs = [
        masked(1, SOCK_TYPE_MASK, SOCK_DGRAM),
        masked(1, SOCK_TYPE_MASK, SOCK_RAW),
        is_not(0, AF_UNIX),
    ];
    refuse(EPERM, &[SYS_socketpair], &pairs);
    // Protect the limits of other processes, and `RLIMIT_LOCKS`, which holds the process's tag.
    refuse(EPERM, &[SYS_prlimit64], &[is_not(0, 0), is(1, RLIMIT_LOCKS as _)]);
    refuse(EPERM, &[SYS_setrlimit], &[is(0, RLIMIT_LOCKS as _)]);
    // With these, a process could outlive routelab, or make its `/proc` entry unreadable to
    // routelab.
    refuse(EPERM, &[SYS_prctl], &[is(0, PR_SET_PDEATHSIG), is(0, PR_SET_DUMPABLE)]);
    refuse(EPERM, SET_SCHEDULING, &[is_not(0, 0)]);
    // Typing into a terminal, setting a file's attributes, and reserving disk space.
    let requests = [
        TIOCSTI as _,
        FS_IOC_SETFLAGS as _,
        FS_IOC_FSSETXATTR,
        FS_IOC_RESVSP,
        FS_IOC_RESVSP64,
        FS_IOC_ZERO_RANGE,
    ];
    refuse(EPERM, &[SYS_ioctl], &requests.map(|request| is(1, request)));
    if policy.prevent_truncation {
        refuse(EPERM, &[SYS_truncate], ALWAYS);
        for &(call, flags) in OPEN {
            // An old Landlock checks for write access only if the access mode asks for writing, but
            // `O_TRUNC` also truncates with the other two access modes.
            let modes = [O_TRUNC, O_TRUNC | O_ACCMODE];
            refuse(EPERM, &[call], &modes.map(|mode| masked(flags, O_ACCMODE | O_TRUNC, mode)));
        }
    }
    if policy.protect_file_times {
        refuse(IGNORED, SET_TIMES, ALWAYS);
    }
    if policy.role == Role::Router {
        refuse(EPERM, SET_MODES, ALWAYS);
        // Routers could communicate by locking a file that all of them can read.
        refuse(IGNORED, &[SYS_fcntl], &LOCK_COMMANDS.map(|command| is(1, command)));
        refuse(IGNORED, &[SYS_flock], ALWAYS);
    }
    refusals
}

/// Holds if the bits `mask` of argument `index` equal `value`.
fn masked(index: u8, mask: c_int, value: c_int) -> ArgumentTest {
    ArgumentTest { index, operator: SeccompCmpOp::MaskedEq(mask.cast_unsigned().into()), value }
}

fn is(index: u8, value: c_int) -> ArgumentTest {
    ArgumentTest { index, operator: SeccompCmpOp::Eq, value }
}

fn is_not(index: u8, value: c_int) -> ArgumentTest {
    ArgumentTest { index, operator: SeccompCmpOp::Ne, value }
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use super::*;

    /// `AUDIT_ARCH_X86_64` or `AUDIT_ARCH_AARCH64`.
    const NATIVE_ARCH: u32 = if cfg!(target_arch = "x86_64") { 0xc000_003e } else { 0xc000_00b7 };
    const AUDIT_ARCH_I386: u32 = 0x4000_0003;
    const X32_SYSCALL_BIT: c_long = 0x4000_0000;

    /// Interprets one filter on `data`, which has the layout of `struct seccomp_data`.
    fn interpret(filter: &BpfProgram, data: &[u32]) -> u32 {
        let (mut next, mut accumulator) = (0, 0);
        loop {
            let sock_filter { code, jt, jf, k } = filter[next];
            let jump = |holds| usize::from(if holds { jt } else { jf });
            next += 1;
            match u32::from(code) {
                BPF_RET => return k,
                BPF_ABS => accumulator = data[k as usize / 4],
                code if code == BPF_ALU | BPF_AND => accumulator &= k,
                code if code == BPF_JMP | BPF_JA => next += k as usize,
                code if code == BPF_JMP | BPF_JEQ => next += jump(accumulator == k),
                code if code == BPF_JMP | BPF_JGE => next += jump(accumulator >= k),
                code => panic!("unknown instruction {code:#x}"),
            }
        }
    }

    /// The kernel's decision on a call: the most severe action that any filter returns.
    fn action(filters: &[BpfProgram], arch: u32, call: c_long, arguments: [c_int; 3]) -> u32 {
        let [first, second, third] = arguments.map(c_int::cast_unsigned);
        // The upper halves of the arguments are not 0, to show that the filters ignore them.
        let data = [call as u32, arch, 0, 0, first, 7, second, 7, third, 7];
        let actions = filters.iter().rev().map(|filter| interpret(filter, &data));
        actions.min_by_key(|action| (action & SECCOMP_RET_ACTION_FULL).cast_signed()).unwrap()
    }

    fn fails_with(errno: c_int) -> u32 {
        SECCOMP_RET_ERRNO | errno.cast_unsigned()
    }

    #[test]
    fn every_call_number_gets_the_action_of_its_list() {
        let filters = compile(Policy::STRICTEST).unwrap();
        // With all arguments 0, `socketpair` asks for a family other than `AF_UNIX`.
        let forbidden = [FORBIDDEN, SET_MODES, &[SYS_truncate, SYS_socketpair]].concat();
        for call in (0..600).chain(X32_SYSCALL_BIT..X32_SYSCALL_BIT + 600) {
            let expected = match call {
                _ if forbidden.contains(&call) => fails_with(EPERM),
                _ if NOT_IMPLEMENTED.contains(&call) || call >= 452 => fails_with(ENOSYS),
                _ if UNSUPPORTED.contains(&call) => fails_with(EOPNOTSUPP),
                _ if SET_TIMES.contains(&call) || call == SYS_flock => fails_with(IGNORED),
                _ => SECCOMP_RET_ALLOW,
            };
            assert_eq!(action(&filters, NATIVE_ARCH, call, [0; 3]), expected, "call {call}");
            let foreign = action(&filters, AUDIT_ARCH_I386, call, [0; 3]);
            assert_eq!(foreign, SECCOMP_RET_KILL_PROCESS, "call {call}");
        }
    }

    #[test]
    fn some_calls_are_refused_only_with_certain_arguments() {
        let filters = compile(Policy::STRICTEST).unwrap();
        for (call, errno, refused, allowed) in [
            (SYS_clone, EPERM, [CLONE_NEWUSER | SIGCHLD, 0, 0], [SIGCHLD, 0, 0]),
            (SYS_prctl, EPERM, [PR_SET_DUMPABLE, 0, 0], [PR_SET_NAME, 0, 0]),
            (
                SYS_socketpair,
                EPERM,
                [AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0],
                [AF_UNIX, SOCK_STREAM, 0],
            ),
            (SYS_sched_setaffinity, EPERM, [1, 0, 0], [0, 0, 0]),
            (SYS_ioctl, EPERM, [0, FS_IOC_ZERO_RANGE, 0], [0, FIONREAD as _, 0]),
            (SYS_openat, EPERM, [0, 0, O_RDONLY | O_TRUNC], [0, 0, O_WRONLY | O_TRUNC]),
            (SYS_fcntl, IGNORED, [0, F_SETLK, 0], [0, F_GETFL, 0]),
        ] {
            assert_eq!(action(&filters, NATIVE_ARCH, call, refused), fails_with(errno), "{call}");
            assert_eq!(action(&filters, NATIVE_ARCH, call, allowed), SECCOMP_RET_ALLOW, "{call}");
        }
    }
}
