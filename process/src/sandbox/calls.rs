//! Which system calls are refused: the seccomp filter.
//!
//! A refusal is an error, not a signal, since runtimes try many calls that they can do without.

use std::io;
use std::sync::LazyLock;

use nix::libc::*;
use seccompiler::BpfProgram;

use super::Role;
use super::bpf::{self, Case, Refusal, Refusals};
use super::kernel::KERNEL;

/// Calls from this number on are newer than these lists, or of the x32 interface.
const FIRST_UNKNOWN_CALL: usize = 452;

#[rustfmt::skip]
const FORBIDDEN: &[c_long] = &[
    // The network, and all else that two processes could meet at.
    SYS_socket, SYS_connect, SYS_bind, SYS_shmget, SYS_shmat, SYS_shmctl, SYS_msgget, SYS_msgsnd,
    SYS_msgrcv, SYS_msgctl, SYS_semget, SYS_semop, SYS_semtimedop, SYS_semctl, SYS_mq_open,
    SYS_mq_unlink, SYS_add_key, SYS_request_key, SYS_keyctl, SYS_inotify_add_watch, SYS_fanotify_init,
    // Other processes.
    SYS_ptrace, SYS_process_vm_readv, SYS_process_vm_writev, SYS_pidfd_getfd, SYS_kcmp,
    SYS_setpriority, SYS_ioprio_set, SYS_perf_event_open,
    // Ways out of the process group and the view of the files.
    SYS_setsid, SYS_setpgid, SYS_unshare, SYS_setns, SYS_mount, SYS_mount_setattr, SYS_open_tree,
    SYS_open_by_handle_at,
    // Parts of the kernel that no router needs.
    SYS_bpf, SYS_userfaultfd, SYS_syslog,
];
/// Said not to exist, so that libraries take an older way that the filter and the limits can see.
const ABSENT: &[c_long] =
    &[SYS_clone3, SYS_openat2, SYS_io_uring_setup, SYS_memfd_create, SYS_memfd_secret];
#[rustfmt::skip]
const UNSUPPORTED: &[c_long] = &[
    SYS_fallocate, SYS_setxattr, SYS_lsetxattr, SYS_fsetxattr, SYS_removexattr, SYS_lremovexattr,
    SYS_fremovexattr,
];
const SCHEDULE: &[c_long] =
    &[SYS_sched_setaffinity, SYS_sched_setscheduler, SYS_sched_setparam, SYS_sched_setattr];
const LOCKS: [c_int; 8] =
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
/// The calls that open a file, and which argument has the flags.
#[cfg(target_arch = "x86_64")]
const OPEN: &[(c_long, u8)] = &[(SYS_openat, 2), (SYS_open, 1)];
#[cfg(not(target_arch = "x86_64"))]
const OPEN: &[(c_long, u8)] = &[(SYS_openat, 2)];

const ALWAYS: &[Case] = &[];
/// In place of an error: the call succeeds and does nothing, since programs give up if it fails.
const IGNORED: c_int = 0;

/// The filter for `role`; none on a processor that is not known.
pub(super) fn filter(role: Role) -> Option<&'static BpfProgram> {
    fn make(role: Role) -> Option<BpfProgram> {
        compile(role, KERNEL.exposes_file_times(role), KERNEL.exposes_file_lengths())
    }
    static BUILD: LazyLock<Option<BpfProgram>> = LazyLock::new(|| make(Role::Build));
    static ROUTER: LazyLock<Option<BpfProgram>> = LazyLock::new(|| make(Role::Router));
    if role == Role::Build { BUILD.as_ref() } else { ROUTER.as_ref() }
}

/// The longest filter, to try the kernel with.
pub(super) fn trial_filter() -> Option<BpfProgram> {
    compile(Role::Router, true, true)
}

/// In a new child: submit to `filter`.
pub(super) fn enforce(filter: &BpfProgram) -> io::Result<()> {
    seccompiler::apply_filter(filter).map_err(|_| io::Error::last_os_error())
}

fn compile(role: Role, guard_times: bool, guard_lengths: bool) -> Option<BpfProgram> {
    bpf::assemble(&refusals(role, guard_times, guard_lengths), FIRST_UNKNOWN_CALL)
}

fn refusals(role: Role, guard_times: bool, guard_lengths: bool) -> Refusals {
    let mut refusals = Refusals::new();
    let mut refuse = |error, calls: &[c_long], cases: &[Case]| {
        refusals.extend(calls.iter().map(|&call| (call, Refusal { error, cases: cases.into() })));
    };
    refuse(EPERM, FORBIDDEN, ALWAYS);
    refuse(ENOSYS, ABSENT, ALWAYS);
    refuse(EOPNOTSUPP, UNSUPPORTED, ALWAYS);
    // Every other namespace needs a capability.
    refuse(EPERM, &[SYS_clone], &[masked(0, CLONE_NEWUSER, CLONE_NEWUSER)]);
    // A datagram socket can send to any address, whomever it is paired with.
    let pairs = [masked(1, 0xf, SOCK_DGRAM), masked(1, 0xf, SOCK_RAW), is_not(0, AF_UNIX)];
    refuse(EPERM, &[SYS_socketpair], &pairs);
    // The limit on locks is the mark by which the warden finds a process.
    refuse(EPERM, &[SYS_prlimit64], &[is_not(0, 0), is(1, RLIMIT_LOCKS as _)]);
    refuse(EPERM, &[SYS_setrlimit], &[is(0, RLIMIT_LOCKS as _)]);
    // Either would hide from the supervisor: by outliving it, or by closing its own `/proc` entry.
    refuse(EPERM, &[SYS_prctl], &[is(0, PR_SET_PDEATHSIG), is(0, PR_SET_DUMPABLE)]);
    refuse(EPERM, SCHEDULE, &[is_not(0, 0)]);
    // Typing into a terminal, setting a file's attributes, and reserving disk space.
    let requests =
        [TIOCSTI as _, FS_IOC_SETFLAGS as _, 0x401c_5820, 0x4030_5828, 0x4030_582a, 0x4030_5839];
    refuse(EPERM, &[SYS_ioctl], &requests.map(|it| is(1, it)));
    if guard_lengths {
        refuse(EPERM, &[SYS_truncate], ALWAYS);
        for &(call, flags) in OPEN {
            // Landlock checks only an opening that asks to write.
            let modes = [O_TRUNC, O_TRUNC | O_ACCMODE];
            refuse(EPERM, &[call], &modes.map(|it| masked(flags, O_ACCMODE | O_TRUNC, it)));
        }
    }
    if guard_times {
        refuse(IGNORED, SET_TIMES, ALWAYS);
    }
    if role == Role::Router {
        refuse(EPERM, SET_MODES, ALWAYS);
        // A lock on a file that all routers can read would be a signal between them.
        refuse(IGNORED, &[SYS_fcntl], &LOCKS.map(|it| is(1, it)));
        refuse(IGNORED, &[SYS_flock], ALWAYS);
    }
    refusals
}

fn masked(argument: u8, mask: c_int, value: c_int) -> Case {
    Case { argument, mask: mask.cast_unsigned(), value: value.cast_unsigned(), equal: true }
}

fn is(argument: u8, value: c_int) -> Case {
    masked(argument, !0, value)
}

fn is_not(argument: u8, value: c_int) -> Case {
    Case { equal: false, ..is(argument, value) }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use seccompiler::{
        SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
        SeccompRule, TargetArch, sock_filter,
    };

    use super::*;

    const X86_64: u32 = 0xc000_003e;

    /// Runs `program` as the kernel would. The arguments' upper halves are not 0.
    fn verdict(program: &BpfProgram, processor: u32, call: c_long, arguments: [u32; 3]) -> u32 {
        let [a, b, c] = arguments;
        let data = [call as u32, processor, 0, 0, a, 7, b, 7, c, 7];
        let (mut at, mut value) = (0, 0);
        loop {
            let sock_filter { code, jt, jf, k } = program[at];
            let jump = |holds| usize::from(if holds { jt } else { jf });
            at += 1;
            match u32::from(code) {
                BPF_RET => return k,
                BPF_ABS => value = data[k as usize / 4],
                code if code == BPF_ALU | BPF_AND => value &= k,
                code if code == BPF_JMP | BPF_JA => at += k as usize,
                code if code == BPF_JMP | BPF_JEQ => at += jump(value == k),
                code if code == BPF_JMP | BPF_JGE => at += jump(value >= k),
                code => panic!("unknown instruction {code:#x}"),
            }
        }
    }

    #[test]
    fn every_number_gets_the_verdict_of_its_list() {
        let program = compile(Role::Router, true, true).unwrap();
        let refused = |error: c_int| SECCOMP_RET_ERRNO | error as u32;
        // A socket pair of family 0 is not a Unix one.
        let forbidden = [FORBIDDEN, SET_MODES, &[SYS_truncate, SYS_socketpair]].concat();
        for call in (0..600).chain([0x4000_0000 + SYS_socket]) {
            let expected = match call {
                _ if forbidden.contains(&call) => refused(EPERM),
                _ if ABSENT.contains(&call) || call >= 452 => refused(ENOSYS),
                _ if UNSUPPORTED.contains(&call) => refused(EOPNOTSUPP),
                _ if SET_TIMES.contains(&call) || call == SYS_flock => refused(0),
                _ => SECCOMP_RET_ALLOW,
            };
            assert_eq!(verdict(&program, X86_64, call, [0; 3]), expected, "call {call}");
            assert_eq!(verdict(&program, 3, call, [0; 3]), SECCOMP_RET_KILL_PROCESS, "call {call}");
        }
        for (call, first) in [(SYS_clone, CLONE_NEWUSER), (SYS_prctl, PR_SET_DUMPABLE)] {
            assert_eq!(verdict(&program, X86_64, call, [first as u32, 0, 0]), refused(EPERM));
        }
    }

    fn by_the_library(call: c_long, refusal: &Refusal) -> BpfProgram {
        let rule = |case: &Case| {
            let test = if case.equal {
                SeccompCmpOp::MaskedEq(case.mask.into())
            } else {
                SeccompCmpOp::Ne
            };
            let width = SeccompCmpArgLen::Dword;
            let condition = SeccompCondition::new(case.argument, width, test, case.value.into());
            SeccompRule::new(vec![condition.unwrap()]).unwrap()
        };
        let rules = [(call, refusal.cases.iter().map(rule).collect())].into();
        let refuse = SeccompAction::Errno(refusal.error as u32);
        let filter = SeccompFilter::new(rules, SeccompAction::Allow, refuse, TargetArch::x86_64);
        filter.unwrap().try_into().unwrap()
    }

    #[test]
    fn arguments_get_the_verdicts_of_the_librarys_programs() {
        for (role, guard) in
            [Role::Router, Role::Build].map(|it| [(it, true), (it, false)]).concat()
        {
            let program = compile(role, guard, guard).unwrap();
            for (call, refusal) in refusals(role, guard, guard) {
                let oracle = by_the_library(call, &refusal);
                let near = |it: &Case| [it.value, it.value ^ 1, it.value | !it.mask];
                let values: Vec<_> = refusal.cases.iter().flat_map(near).chain([0, !0]).collect();
                for (&a, &b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
                    for arguments in [[a, b, a], [a, a, b]] {
                        let [ours, its] =
                            [&program, &oracle].map(|it| verdict(it, X86_64, call, arguments));
                        assert_eq!(ours, its, "call {call} with {arguments:x?}");
                    }
                }
            }
        }
    }
}
