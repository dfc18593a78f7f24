//! The addresses and option bits that RFC 2328 defines.

use std::net::Ipv4Addr;

/// AllSPFRouters: the multicast group that every OSPF router joins (§A.1).
pub const ALL_SPF_ROUTERS: Ipv4Addr = Ipv4Addr::new(224, 0, 0, 5);
/// AllDRouters: the multicast group that only the Designated Router and the Backup Designated
/// Router join (§A.1).
pub const ALL_D_ROUTERS: Ipv4Addr = Ipv4Addr::new(224, 0, 0, 6);
/// The Area ID of the backbone, which is the only area in this lab.
pub const BACKBONE: Ipv4Addr = Ipv4Addr::UNSPECIFIED;
/// The E-bit of the Options field, which every router in the backbone sets (§A.2).
pub const OPTION_E: u8 = 0x02;
