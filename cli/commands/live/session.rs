//! The flags and the recording code that `live ospf` and `live bgp` share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint};
use routelab_central::Observer;
use routelab_central::trace::{self, RunInfo};
use routelab_live::{Report, Session, pcap};
use routelab_protocol::Prefix;
use routelab_scenario::input::InputError;
use routelab_text::output::AtomicFile;
use routelab_text::printable;

use crate::capture::{self, PcapFlags};
use crate::exit::{CommandResult, Error, Status};
use crate::flags::seconds;
use crate::terminal;

#[derive(Args)]
#[command(next_help_heading = "Stopping and recording")]
pub(super) struct SessionFlags {
    /// Stop after this many seconds [default: run until Ctrl-C]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    seconds: Option<Duration>,
    /// When the router stops, write a trace to this file, for `step`, `show` and `view`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    trace: Option<PathBuf>,
    #[command(flatten)]
    capture: PcapFlags,
}

impl SessionFlags {
    /// Runs the session until it stops, and then writes the trace and the capture.
    pub(super) fn run(&self, mut session: Session) -> CommandResult {
        let create = |path: &Path| {
            AtomicFile::create(path).map_err(|error| InputError::unwritable(path, &error))
        };
        let mut trace_file = self.trace.as_deref().map(create).transpose()?;
        let pcap_file = self.capture.pcap.as_deref().map(create).transpose()?;
        let link = self.capture.pcap_link.as_deref();
        // Resolve the link to its name now. `A-B` may refer to another link when the session ends.
        let before = session.scenario();
        let links = link.map(|name| pcap::links_named(&before, name)).transpose();
        let link =
            links.map_err(Error::Usage)?.and_then(|links| Some(before.link_name(*links.first()?)));
        if trace_file.is_some() || pcap_file.is_some() {
            session.record()?;
        }
        session.run(self.seconds, |report| match report {
            Report::Changes(lines) => terminal::print(lines),
            Report::Warning(words) => {
                terminal::warn(printable(&words));
                Ok(())
            }
        })?;

        let scenario = session.scenario();
        let about = RunInfo { router: "reference".to_owned(), ..RunInfo::default() };
        let tracer = trace_file.as_mut().map(|file| trace::Writer::new(&scenario, &about, file));
        let capture = pcap_file.map(|file| capture::begin(&scenario, link.as_deref(), file));
        let mut capture = capture.transpose()?;
        {
            let mut tracer = tracer.transpose()?;
            let mut observers: Vec<&mut dyn Observer> = Vec::new();
            observers.extend(tracer.as_mut().map(|observer| observer as &mut dyn Observer));
            observers.extend(capture.as_mut().map(|observer| observer as &mut dyn Observer));
            session.play(&mut observers)?;
        }
        let mut files = trace_file.into_iter().chain(capture.map(pcap::Writer::into_inner));
        files.try_for_each(AtomicFile::commit)?;
        Ok(Status::Success)
    }
}

/// Parses a prefix, which must have no host bits set.
pub(super) fn prefix(text: &str) -> Result<Prefix, String> {
    match text.parse::<Prefix>() {
        Ok(prefix) if prefix == prefix.trunc() => Ok(prefix),
        Ok(prefix) => Err(format!("it has host bits set; the network is {}", prefix.trunc())),
        Err(_) => Err("write it like 192.0.2.0/24".to_owned()),
    }
}
