//! Writes a run as a pcap file of Ethernet frames. The timestamps are in simulated time.

mod bgp;
mod ethernet;
mod framer;
mod ospf;
mod tcp;

use std::io::{self, Write};

use routelab_central::{Message, Observer, State, StepRecord};
use routelab_protocol::{LinkId, Step};
use routelab_scenario::{PacketFormat, Scenario};
use routelab_text::{did_you_mean, excerpt};

use framer::Framer;

const MAGIC_MICROSECONDS: u32 = 0xa1b2_c3d4;
const VERSION_2_4: u32 = 0x0004_0002;
const SNAPSHOT_LENGTH: usize = 1 << 18;
const LINKTYPE_ETHERNET: u32 = 1;

/// The observer that writes a capture. Messages are captured at the sender, so lost messages appear
/// too.
pub struct Writer<W> {
    out: W,
    framer: Framer,
    step_us: u64,
    /// The links to capture. `None` captures all links.
    links: Option<Vec<LinkId>>,
}

impl<W: Write> Writer<W> {
    /// Starts a capture of `links`, or of all links if that is `None`, and writes the file header.
    pub fn new(
        scenario: &Scenario,
        format: PacketFormat,
        links: Option<Vec<LinkId>>,
        mut out: W,
    ) -> io::Result<Self> {
        let header =
            [MAGIC_MICROSECONDS, VERSION_2_4, 0, 0, SNAPSHOT_LENGTH as u32, LINKTYPE_ETHERNET];
        out.write_all(header.map(u32::to_le_bytes).as_flattened())?;
        let framer = match format {
            PacketFormat::IpDatagram => ospf::framer(scenario),
            PacketFormat::BgpStream => bgp::framer(scenario),
        };
        Ok(Self { out, framer, step_us: scenario.step_us, links })
    }

    /// Returns the underlying writer.
    pub fn into_inner(self) -> W {
        self.out
    }

    fn write(&mut self, step: Step, frame: &[u8]) -> io::Result<()> {
        let time = u64::try_from(step).unwrap_or(0).saturating_mul(self.step_us);
        let seconds = u32::try_from(time / 1_000_000).unwrap_or(u32::MAX);
        let kept = &frame[..frame.len().min(SNAPSHOT_LENGTH)];
        let header = [seconds, (time % 1_000_000) as u32, kept.len() as u32, frame.len() as u32];
        self.out.write_all(header.map(u32::to_le_bytes).as_flattened())?;
        self.out.write_all(kept)
    }
}

impl<W: Write> Observer for Writer<W> {
    fn step(&mut self, record: &StepRecord, _: &State) -> io::Result<()> {
        for copies in record.turns.iter().flat_map(|turn| transmissions(&turn.sent)) {
            // Capture a corrupted copy only if no receiver got an intact copy.
            let message = copies.iter().find(|copy| !copy.corrupted).unwrap_or(&copies[0]);
            let is_wanted = |link| self.links.as_ref().is_none_or(|links| links.contains(&link));
            if message.link.is_some_and(is_wanted) {
                for frame in (self.framer)(record.step, message) {
                    self.write(record.step, &frame)?;
                }
            }
        }
        Ok(())
    }
}

/// Groups the copies of each message. A record lists a message to a segment once for each receiver,
/// but the segment carries the message only once.
fn transmissions(mut sent: &[Message]) -> impl Iterator<Item = &[Message]> {
    std::iter::from_fn(move || {
        let first = sent.first()?;
        let is_copy = |index: &usize| {
            let next = &sent[*index];
            (next.link, &next.body) == (first.link, &first.body)
                && sent[..*index].iter().all(|earlier| earlier.to != next.to)
        };
        let (copies, rest) = sent.split_at(1 + (1..sent.len()).take_while(is_copy).count());
        sent = rest;
        Some(copies)
    })
}

/// The link with this name or, for a name such as `A-B`, all links that join exactly those two
/// routers.
pub fn links_named(scenario: &Scenario, name: &str) -> Result<Vec<LinkId>, String> {
    let all = || (0..).zip(&scenario.links).map(|(link, _): (LinkId, _)| link);
    let joins = |link: &LinkId| match &scenario.links[*link as usize].ends[..] {
        [a, b] => {
            let [a, b] = [a, b].map(|end| scenario.router_name(end.router));
            [format!("{a}-{b}"), format!("{b}-{a}")].iter().any(|candidate| candidate == name)
        }
        _ => false,
    };
    let links: Vec<_> =
        all().filter(|link| scenario.link_name(*link) == name || joins(link)).collect();
    if !links.is_empty() {
        return Ok(links);
    }
    let names: Vec<_> = all().map(|link| scenario.link_name(link)).collect();
    let hint = match did_you_mean(name, names.iter().map(String::as_str)) {
        _ if names.is_empty() => "this run has none".to_owned(),
        Some(hint) if names.len() > 12 => hint,
        _ => format!("the links are {}", excerpt(&names.join(", "), 200)),
    };
    Err(format!("there is no link `{}`; {hint}", excerpt(name, 80)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_are_one_transmission_but_repeats_are_not() {
        let message = |(to, link, byte)| {
            let (link, body) = (Some(link), vec![byte].into());
            Message { id: 0, from: 0, to, link, due: None, body, corrupted: false }
        };
        let sent = [(1, 0, 7), (2, 0, 7), (1, 0, 7), (2, 0, 7), (3, 0, 8), (4, 1, 8)].map(message);
        assert_eq!(transmissions(&sent).map(<[_]>::len).collect::<Vec<_>>(), [2, 2, 1, 1]);
    }
}
