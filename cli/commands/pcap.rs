//! `routelab pcap`: converts a trace to a packet capture.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::run::create_output;
use crate::capture;
use crate::exit::{CommandResult, Status};
use crate::subject::open_trace;

/// Write the packets of a trace to a pcap file, for Wireshark
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab pcap run.trace --out all.pcap
  routelab pcap run.trace --link R1-R2 --out /dev/stdout | tshark -r -")]
pub struct Pcap {
    /// A trace file from `run --trace` or `live --trace`
    #[arg(value_hint = ValueHint::FilePath)]
    trace: PathBuf,
    /// The pcap file to write
    #[arg(long, value_name = "FILE", default_value = "run.pcap")]
    out: PathBuf,
    /// Capture only this link, given by its name or by its routers as A-B [default: all links]
    #[arg(long, value_name = "LINK", alias = "pcap-link")]
    link: Option<String>,
}

impl Pcap {
    pub fn execute(self) -> CommandResult {
        let file = create_output(&self.out, &self.trace)?;
        let recording = open_trace(&self.trace)?;
        let mut capture = capture::begin(&recording.scenario, self.link.as_deref(), file)?;
        recording.play(&mut [&mut capture])?;
        capture.into_inner().commit()?;
        Ok(Status::Success)
    }
}
