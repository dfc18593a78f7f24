//! The flags for a packet capture, and the function that starts a capture.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use routelab_labs::LABS;
use routelab_live::pcap;
use routelab_scenario::Scenario;
use routelab_text::output::AtomicFile;

use crate::exit::Error;

pub type Capture = pcap::Writer<AtomicFile>;

#[derive(Args)]
pub struct PcapFlags {
    /// Write the packets to this pcap file, for Wireshark
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub pcap: Option<PathBuf>,
    /// Capture only this link, given by its name or by its routers as A-B [default: all links]
    #[arg(long, value_name = "LINK", requires = "pcap")]
    pub pcap_link: Option<String>,
}

/// Starts a capture of the link with this name, or of all links if `link` is `None`.
pub fn begin(scenario: &Scenario, link: Option<&str>, file: AtomicFile) -> Result<Capture, Error> {
    let lab = LABS.named(&scenario.lab).map_err(Error::Usage)?;
    let Some(format) = lab.capabilities().packet_format else {
        let supported = LABS.0.iter().filter(|lab| lab.capabilities().packet_format.is_some());
        let supported: Vec<_> = supported.map(|lab| lab.name()).collect();
        return Err(Error::Usage(format!(
            "the {} lab has no real packets to capture; the labs that have real packets are {}",
            lab.name(),
            supported.join(", ")
        )));
    };
    let links = link.map(|name| pcap::links_named(scenario, name)).transpose();
    Ok(pcap::Writer::new(scenario, format, links.map_err(Error::Usage)?, file)?)
}
