//! The capabilities that a lab declares, so that other code never has to test for a lab by name.

use routelab_protocol::dissect::{self, Dissector};
use routelab_protocol::wire::classic::Header;
use routelab_protocol::{Body, RouterId, Step};

/// Reads the header of a message that is a data packet, given its step, sender and receiver.
pub type DataHeaderReader = fn(&Body, Step, RouterId, RouterId) -> Option<Header>;

/// The features of routelab that a lab uses.
#[derive(Clone, Copy, Debug)]
pub struct Capabilities {
    /// Decodes the lab's messages for people to read.
    pub dissect: Dissector,
    /// The kinds of message that `dissect` names. It is empty if routers choose their own kinds.
    pub message_kinds: &'static [&'static str],
    /// The packet format of the messages on a real network. `None` if the messages are not real
    /// packets, in which case a run cannot be written as a pcap file.
    pub packet_format: Option<PacketFormat>,
    /// The reader of data packet headers, in a lab whose routers forward data packets as messages.
    pub data_header: Option<DataHeaderReader>,
    /// Whether packets are forwarded by label tables as well as by routes.
    pub label_forwarding: bool,
    /// Whether a step stands for a length of time.
    pub has_clock: bool,
    /// Whether a run's summary says how long the routers took to converge after each event.
    pub reports_convergence: bool,
    /// Whether routers may use the classic wire. A suite then expects that wire by default.
    pub classic_wire: bool,
}

impl Capabilities {
    /// The capabilities of a lab that declares none.
    pub const DEFAULT: Self = Self {
        message_kinds: &[],
        dissect: dissect::any,
        packet_format: None,
        data_header: None,
        label_forwarding: false,
        has_clock: true,
        reports_convergence: true,
        classic_wire: false,
    };
}

impl Default for Capabilities {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// How messages travel on a real network.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PacketFormat {
    /// Each message is a whole IPv4 datagram.
    IpDatagram,
    /// The messages of a link are the bytes of one TCP connection to port 179.
    BgpStream,
}
