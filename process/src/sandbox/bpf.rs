//! Turns refusals into a seccomp program.
//!
//! The kernel compiles the program anew for each router, and runs it on every call's number. So it
//! must be short, and find a number by halving; `seccompiler`'s do neither, and serve as the oracle.

use std::collections::BTreeMap;

use nix::libc::{
    BPF_ABS, BPF_ALU, BPF_AND, BPF_JEQ, BPF_JGE, BPF_JMP, BPF_LD, BPF_RET, ENOSYS,
    SECCOMP_RET_ALLOW, SECCOMP_RET_ERRNO, SECCOMP_RET_KILL_PROCESS, c_int, c_long,
};
use seccompiler::{BpfProgram, sock_filter};

/// Places in `struct seccomp_data`. Each argument has eight bytes, the lower half first.
const NUMBER: u32 = 0;
const PROCESSOR: u32 = 4;
const ARGUMENTS: u32 = 16;

/// A test of the lower 32 bits of one argument.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub argument: u8,
    pub mask: u32,
    pub value: u32,
    /// Whether it holds when the masked argument is `value`, or when it is not.
    pub equal: bool,
}

/// What a call gets in place of being made, in any of these cases; with none, always.
#[derive(Clone)]
pub(super) struct Refusal {
    pub error: c_int,
    pub cases: Vec<Case>,
}

pub(super) type Refusals = BTreeMap<c_long, Refusal>;

/// Calls from `first_unknown` on do not exist, and another processor's calls kill. None if this
/// processor is not known.
pub(super) fn assemble(refusals: &Refusals, first_unknown: usize) -> Option<BpfProgram> {
    let mut code = Assembler::default();
    let allow = code.verdict(SECCOMP_RET_ALLOW);
    let mut targets = vec![allow; first_unknown];
    for (&call, refusal) in refusals {
        *targets.get_mut(usize::try_from(call).ok()?)? = code.refusal(refusal, allow)?;
    }
    targets.push(code.verdict(refuse(ENOSYS)));
    let mut stretches: Vec<_> = (0..).zip(targets).collect();
    stretches.dedup_by_key(|(_, target)| *target);
    code.search(&stretches)?;
    let ours = code.step(BPF_LD | BPF_ABS, NUMBER);
    let foreign = code.verdict(SECCOMP_RET_KILL_PROCESS);
    code.branch(BPF_JEQ, processor()?, ours, foreign)?;
    code.step(BPF_LD | BPF_ABS, PROCESSOR);
    Some(code.0.into_iter().rev().collect())
}

/// The `AUDIT_ARCH_*` of `linux/audit.h`.
fn processor() -> Option<u32> {
    let machines = [("x86_64", 62), ("aarch64", 183), ("riscv64", 243)];
    let (_, machine) = machines.into_iter().find(|(name, _)| *name == std::env::consts::ARCH)?;
    cfg!(all(target_endian = "little", target_pointer_width = "64"))
        .then_some(0xc000_0000 | machine)
}

fn refuse(error: c_int) -> u32 {
    SECCOMP_RET_ERRNO | error.cast_unsigned()
}

/// An instruction's place, from the program's end.
type Label = usize;

/// Holds the last instruction first. Jumps only go forward, so their targets are always known.
#[derive(Default)]
struct Assembler(Vec<sock_filter>);

impl Assembler {
    /// Goes to the target of the last of `stretches` that begins at or below the call's number.
    fn search(&mut self, stretches: &[(u32, Label)]) -> Option<Label> {
        if let [(_, target)] = stretches {
            return Some(*target);
        }
        let (low, high) = stretches.split_at(stretches.len() / 2);
        let (border, above, below) = (high.first()?.0, self.search(high)?, self.search(low)?);
        self.branch(BPF_JGE, border, above, below)
    }

    fn refusal(&mut self, refusal: &Refusal, allow: Label) -> Option<Label> {
        let refused = self.verdict(refuse(refusal.error));
        let mut next = if refusal.cases.is_empty() { refused } else { allow };
        for alike in refusal.cases.chunk_by(|a, b| (a.argument, a.mask) == (b.argument, b.mask)) {
            for case in alike {
                let (yes, no) = if case.equal { (refused, next) } else { (next, refused) };
                next = self.branch(BPF_JEQ, case.value, yes, no)?;
            }
            if alike[0].mask != u32::MAX {
                self.step(BPF_ALU | BPF_AND, alike[0].mask);
            }
            next = self.step(BPF_LD | BPF_ABS, ARGUMENTS + 8 * u32::from(alike[0].argument));
        }
        Some(next)
    }

    /// Each verdict stands once.
    fn verdict(&mut self, action: u32) -> Label {
        let known = self.0.iter().position(|it| u32::from(it.code) == BPF_RET && it.k == action);
        known.unwrap_or_else(|| self.step(BPF_RET, action))
    }

    /// None if a target is too far for a jump.
    fn branch(&mut self, test: u32, k: u32, yes: Label, no: Label) -> Option<Label> {
        let skip = |target: Label| u8::try_from(self.0.len() - 1 - target).ok();
        let (code, jt, jf) = ((BPF_JMP | test) as u16, skip(yes)?, skip(no)?);
        self.0.push(sock_filter { code, jt, jf, k });
        Some(self.0.len() - 1)
    }

    fn step(&mut self, code: u32, k: u32) -> Label {
        self.0.push(sock_filter { code: code as u16, jt: 0, jf: 0, k });
        self.0.len() - 1
    }
}
