//! `routelab live`: runs one reference router on a real network.

mod bgp;
mod ospf;
mod session;

use clap::{Args, Subcommand};

use crate::exit::{CommandResult, Error};

/// Run one reference router on real interfaces, without installing routes in the kernel
#[derive(Args)]
pub struct Live {
    #[command(subcommand)]
    protocol: Protocol,
}

#[derive(Subcommand)]
enum Protocol {
    Ospf(ospf::Ospf),
    Bgp(bgp::Bgp),
}

impl Live {
    pub fn execute(self) -> CommandResult {
        match self.protocol {
            Protocol::Ospf(ospf) => ospf.session.run(ospf.setup().open().map_err(Error::Usage)?),
            Protocol::Bgp(bgp) => bgp.session.run(bgp.setup()?.open().map_err(Error::Usage)?),
        }
    }
}
