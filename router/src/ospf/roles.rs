//! The two elected roles on a broadcast network (section 7.3 and section 7.4).

use std::net::Ipv4Addr;

/// One router's view of a network's Designated Router (DR) and Backup Designated Router (BDR).
/// Each is identified by its interface address. The address 0.0.0.0 means that there is none.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Roles {
    pub dr: Ipv4Addr,
    pub bdr: Ipv4Addr,
}

impl Roles {
    pub const NONE: Self = Self { dr: Ipv4Addr::UNSPECIFIED, bdr: Ipv4Addr::UNSPECIFIED };

    pub fn is_dr_or_bdr(self, address: Ipv4Addr) -> bool {
        self.dr == address || self.bdr == address
    }
}
