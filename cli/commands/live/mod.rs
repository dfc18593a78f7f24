mod bgp;
mod ospf;

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Subcommand, ValueHint};
use routelab_central::Observer;
use routelab_central::trace::{self, About};
use routelab_live::{Report, Session, pcap};
use routelab_protocol::Prefix;
use routelab_scenario::input::InputError;
use routelab_text::output::AtomicFile;
use routelab_text::printable;

use crate::capture::{self, PcapFlags};
use crate::exit::{Ended, Error, Status};
use crate::flags::seconds;
use crate::terminal;

/// Put one reference router on real interfaces; it installs no route in the kernel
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
    pub fn execute(self) -> Ended {
        match self.protocol {
            Protocol::Ospf(it) => it.session.run(it.setup().open().map_err(Error::Usage)?),
            Protocol::Bgp(it) => it.session.run(it.setup()?.open().map_err(Error::Usage)?),
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Stopping and recording")]
struct SessionFlags {
    /// Stop after this long [default: at Ctrl-C]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    seconds: Option<Duration>,
    /// When it stops, write every step here, for `step`, `show` and `view`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    trace: Option<PathBuf>,
    #[command(flatten)]
    capture: PcapFlags,
}

impl SessionFlags {
    fn run(&self, mut session: Session) -> Ended {
        let create =
            |path: &Path| AtomicFile::create(path).map_err(|it| InputError::unwritable(path, &it));
        let mut trace_file = self.trace.as_deref().map(create).transpose()?;
        let pcap_file = self.capture.pcap.as_deref().map(create).transpose()?;
        let link = self.capture.pcap_link.as_deref();
        // Only its own name is sure to mean the same link when the session is over.
        let before = session.scenario();
        let links = link.map(|name| pcap::links_named(&before, name)).transpose();
        let link = links.map_err(Error::Usage)?.and_then(|it| Some(before.link_name(*it.first()?)));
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
        let about = About { router: "reference".to_owned(), ..About::default() };
        let tracer = trace_file.as_mut().map(|file| trace::Writer::new(&scenario, &about, file));
        let capture = pcap_file.map(|file| capture::begin(&scenario, link.as_deref(), file));
        let mut capture = capture.transpose()?;
        {
            let mut tracer = tracer.transpose()?;
            let mut observers: Vec<&mut dyn Observer> = Vec::new();
            observers.extend(tracer.as_mut().map(|it| it as &mut dyn Observer));
            observers.extend(capture.as_mut().map(|it| it as &mut dyn Observer));
            session.play(&mut observers)?;
        }
        let mut files = trace_file.into_iter().chain(capture.map(pcap::Writer::into_inner));
        files.try_for_each(AtomicFile::commit)?;
        Ok(Status::Success)
    }
}

fn prefix(text: &str) -> Result<Prefix, String> {
    match text.parse::<Prefix>() {
        Ok(prefix) if prefix == prefix.trunc() => Ok(prefix),
        Ok(prefix) => Err(format!("it has host bits set; the network is {}", prefix.trunc())),
        Err(_) => Err("write it like 192.0.2.0/24".to_owned()),
    }
}
