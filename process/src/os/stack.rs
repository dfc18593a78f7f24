//! A stack for a child process that shares routelab's memory.

use std::ffi::c_void;
use std::io;
use std::num::NonZeroUsize;
use std::ptr::NonNull;

use nix::sys::mman::{MapFlags, ProtFlags, mmap_anonymous, mprotect, munmap};

/// The size of the guard. It is a multiple of the page size on every Linux architecture.
const GUARD_BYTES: usize = 64 << 10;

/// A memory mapping with an inaccessible guard below the stack. A child that overflows the stack
/// gets `SIGSEGV`, and does not overwrite routelab's memory.
pub(super) struct GuardedStack {
    mapping: NonNull<c_void>,
    stack_bytes: usize,
}

impl GuardedStack {
    pub fn new(stack_bytes: usize) -> io::Result<Self> {
        let length =
            NonZeroUsize::new(GUARD_BYTES + stack_bytes).ok_or(io::ErrorKind::InvalidInput)?;
        let access = ProtFlags::PROT_READ | ProtFlags::PROT_WRITE;
        let flags = MapFlags::MAP_PRIVATE | MapFlags::MAP_STACK;
        // SAFETY: the kernel chooses the address, so no existing mapping is replaced.
        let mapping = unsafe { mmap_anonymous(None, length, access, flags) }?;
        let stack = Self { mapping, stack_bytes };
        // SAFETY: the guard is inside the new mapping, and nothing refers to it.
        unsafe { mprotect(mapping, GUARD_BYTES, ProtFlags::PROT_NONE) }?;
        Ok(stack)
    }

    pub fn as_mut_slice(&mut self) -> &mut [u8] {
        // SAFETY: the bytes above the guard are mapped, zeroed and borrowed only through `self`.
        unsafe {
            let bottom = self.mapping.cast::<u8>().add(GUARD_BYTES);
            std::slice::from_raw_parts_mut(bottom.as_ptr(), self.stack_bytes)
        }
    }
}

impl Drop for GuardedStack {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and no borrow of it outlives `self`.
        let _ = unsafe { munmap(self.mapping, GUARD_BYTES + self.stack_bytes) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_byte_below_the_stack_is_inaccessible() {
        let mut stack = GuardedStack::new(4096).unwrap();
        stack.as_mut_slice().fill(1);
        let below = stack.as_mut_slice().as_ptr() as usize - 1;
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let permissions = maps.lines().find_map(|line| {
            let (range, rest) = line.split_once(' ')?;
            let (start, end) = range.split_once('-')?;
            let [start, end] = [start, end].map(|hex| usize::from_str_radix(hex, 16).unwrap());
            (start..end).contains(&below).then(|| &rest[..4])
        });
        assert_eq!(permissions, Some("---p"));
    }
}
