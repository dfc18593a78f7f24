//! Sends the output that a step has queued, in as few datagrams as the maximum transmission unit
//! (MTU) allows (sections 8.1, 13.3 and 13.5).

use std::mem;
use std::net::Ipv4Addr;

use routelab_protocol::ospf::{
    ALL_D_ROUTERS, ALL_SPF_ROUTERS, BACKBONE, Datagram, Lsa, LsaHeader, Packet,
};
use routelab_protocol::{Outgoing, RouterId};

use super::interface::Interface;
use super::mtu::{headers_per_ack, lsa_bytes_per_update};
use super::time::{NEVER, SECOND, Time};

/// InfTransDelay (appendix C.3): the seconds that are added to an LSA's age on each hop.
const INF_TRANS_DELAY: u16 = 1;

impl Interface {
    /// Sends all the packets that are due on this interface.
    pub fn send_queued(&mut self, now: Time, outbox: &mut Vec<Outgoing>) {
        // The Hello goes first, because a neighbour may ignore the other packets until it has
        // received the Hello.
        if self.hello_at <= now {
            self.hello_at = now + Time::from(self.config.hello_interval) * SECOND;
            outbox.push(self.outgoing(None, ALL_SPF_ROUTERS, Packet::Hello(self.hello())));
        }
        for index in 0..self.neighbors.len() {
            self.send_to_neighbor(index, outbox);
        }
        self.send_multicast(now, outbox);
    }

    fn send_to_neighbor(&mut self, index: usize, outbox: &mut Vec<Outgoing>) {
        let queue = mem::take(&mut self.neighbors[index].queue);
        let mut packets = queue.packets;
        packets.extend(update_packets(queue.lsas, self.config.mtu));
        packets.extend(ack_packets(&queue.acks, self.config.mtu));

        let neighbor = &self.neighbors[index];
        // On a point-to-point network, every packet is addressed to AllSPFRouters (section 8.1).
        let destination = if self.is_broadcast() { neighbor.address } else { ALL_SPF_ROUTERS };
        for packet in packets {
            outbox.push(self.outgoing(Some(neighbor.wire_id), destination, packet));
        }
    }

    /// Sends the flooded LSAs, and the delayed acknowledgements if they are due.
    fn send_multicast(&mut self, now: Time, outbox: &mut Vec<Outgoing>) {
        let mut packets = update_packets(mem::take(&mut self.lsas_to_flood), self.config.mtu);
        if self.ack_at <= now {
            self.ack_at = NEVER;
            packets.extend(ack_packets(&self.delayed_acks, self.config.mtu));
            self.delayed_acks.clear();
        }
        // On a broadcast network, a router that is neither DR nor BDR sends only to those two.
        let sends_to_all = !self.is_broadcast() || self.is_dr_or_backup();
        let destination = if sends_to_all { ALL_SPF_ROUTERS } else { ALL_D_ROUTERS };
        for packet in packets {
            outbox.push(self.outgoing(None, destination, packet));
        }
    }

    /// Wraps `packet` in an IP datagram. If `to` is `None`, every router on the link receives it.
    fn outgoing(&self, to: Option<RouterId>, destination: Ipv4Addr, packet: Packet) -> Outgoing {
        let (source, router_id) = (self.config.address, self.router_id);
        let datagram = Datagram { source, destination, router_id, area: BACKBONE, packet };
        Outgoing { to, link: Some(self.config.link), body: datagram.encode().into() }
    }
}

/// Packs LSAs into Link State Update packets. An LSA that is too large for the MTU gets a packet of
/// its own, which IP must fragment.
fn update_packets(lsas: Vec<Lsa>, mtu: u16) -> Vec<Packet> {
    let mut packets = Vec::new();
    let mut batch = Vec::new();
    let mut batch_bytes = 0;
    for mut lsa in lsas {
        lsa.header.age = lsa.header.age.saturating_add(INF_TRANS_DELAY).min(LsaHeader::MAX_AGE);
        let lsa_bytes = usize::from(lsa.header.length);
        if !batch.is_empty() && batch_bytes + lsa_bytes > lsa_bytes_per_update(mtu) {
            packets.push(Packet::Update(mem::take(&mut batch)));
            batch_bytes = 0;
        }
        batch.push(lsa);
        batch_bytes += lsa_bytes;
    }
    if !batch.is_empty() {
        packets.push(Packet::Update(batch));
    }
    packets
}

/// Packs LSA headers into Link State Acknowledgment packets.
fn ack_packets(headers: &[LsaHeader], mtu: u16) -> Vec<Packet> {
    headers.chunks(headers_per_ack(mtu)).map(|batch| Packet::Ack(batch.to_vec())).collect()
}
