//! The fields of the neighbour data structure that the database exchange uses (RFC 2328,
//! section 10).

use std::collections::{BTreeMap, VecDeque};

use routelab_protocol::ospf::{Description, LsaHeader, LsaKey};

use super::time::{NEVER, Time};

/// The state of one attempt to synchronise databases with a neighbour.
pub(super) struct ExchangeState {
    /// True if this router is the master, and false if it is the slave.
    pub is_master: bool,
    /// The sequence number of Database Description (DD) packets.
    pub dd_sequence: u32,
    /// The last DD packet that was accepted, reduced to its [`identifying_fields`].
    last_received: Option<Description>,
    pub last_sent: Description,
    /// When the master retransmits `last_sent`.
    pub retransmit_description_at: Time,
    /// The database summary list: the LSAs that this router has not yet described.
    pub summary_list: VecDeque<LsaKey>,
    /// The link state request list: the LSAs of which the neighbour has a more recent instance.
    pub request_list: BTreeMap<LsaKey, LsaHeader>,
    /// The LSAs in the last Link State Request packet that was sent.
    pub last_requested: Vec<LsaKey>,
    /// When the Link State Request packet is retransmitted.
    pub retransmit_request_at: Time,
}

impl ExchangeState {
    pub fn new(dd_sequence: u32) -> Self {
        Self {
            is_master: true,
            dd_sequence,
            last_received: None,
            last_sent: Description::default(),
            retransmit_description_at: NEVER,
            summary_list: VecDeque::new(),
            request_list: BTreeMap::new(),
            last_requested: Vec::new(),
            retransmit_request_at: NEVER,
        }
    }

    pub fn next_timer(&self) -> Time {
        self.retransmit_description_at.min(self.retransmit_request_at)
    }

    pub fn set_last_received(&mut self, packet: &Description) {
        self.last_received = Some(identifying_fields(packet));
    }

    /// Whether `packet` repeats the last DD packet that was accepted.
    pub fn is_duplicate(&self, packet: &Description) -> bool {
        self.last_received == Some(identifying_fields(packet))
    }

    /// Whether `packet` is the DD packet that must come next in state Exchange (section 10.6).
    pub fn is_next_in_sequence(&self, packet: &Description) -> bool {
        // The master increments the sequence number, and the slave echoes it.
        let expected_sequence =
            if self.is_master { self.dd_sequence } else { self.dd_sequence.wrapping_add(1) };
        packet.master != self.is_master
            && !packet.init
            && packet.sequence == expected_sequence
            && self.last_received.as_ref().is_some_and(|last| last.options == packet.options)
    }
}

/// Keeps only the fields that identify a duplicate: the I (init), M (more) and MS (master) bits,
/// the options and the sequence number (section 10.6).
fn identifying_fields(packet: &Description) -> Description {
    Description { mtu: 0, headers: Vec::new(), ..*packet }
}
