//! A reference router that sends invalid packets, to test that its neighbours discard them (8.2).

use routelab_central::Machine;
use routelab_protocol::{Body, Hello, Settings};
use serde::{Deserialize, Serialize};

use crate::machine::machine;

/// The offset of the OSPF header in the reference router's datagrams, which have no IP options.
const OSPF: usize = 20;
const CHECKSUM: usize = OSPF + 12;
const LINK_STATE_UPDATE: u8 = 4;

/// What is wrong with a router's packets.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Defect {
    IpChecksum,
    Checksum,
    Version,
    Area,
    LsaChecksum,
}

/// A router's `config`: its ordinary settings `C`, and the key `invalid`.
#[derive(Serialize, Deserialize)]
pub(super) struct WithDefect<C> {
    #[serde(flatten)]
    pub config: C,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invalid: Option<Defect>,
}

/// The defect that a router's `config` asks for.
pub(super) fn defect_of(config: &Settings) -> Option<Defect> {
    #[derive(Deserialize)]
    struct Key {
        invalid: Defect,
    }
    config.parse::<Key>().ok().map(|key| key.invalid)
}

/// Starts the reference router, and damages its packets if its `config` asks for that.
pub(super) fn start(hello: &Hello) -> Result<Machine, String> {
    let mut router = machine(routelab_router::ospf::start(hello))?;
    let Some(defect) = defect_of(&hello.config) else { return Ok(router) };
    Ok(Box::new(move |input| {
        let mut output = router(input);
        for message in &mut output.send {
            let mut datagram = message.body.as_bytes().to_vec();
            damage(&mut datagram, defect);
            message.body = Body::from(datagram);
        }
        output
    }))
}

fn damage(datagram: &mut [u8], defect: Defect) {
    match defect {
        Defect::IpChecksum => datagram[11] ^= 1,
        Defect::Checksum => datagram[CHECKSUM + 1] ^= 1,
        Defect::Version => flip_bit_zero(datagram, OSPF),
        Defect::Area => flip_bit_zero(datagram, OSPF + 11),
        Defect::LsaChecksum if datagram[OSPF + 1] == LINK_STATE_UPDATE => {
            let mut end = OSPF + 28;
            while let Some(&[high, low]) = datagram.get(end + 18..end + 20) {
                end += usize::from(u16::from_be_bytes([high, low]));
                flip_bit_zero(datagram, end - 1);
            }
        }
        Defect::LsaChecksum => {}
    }
}

/// Changes one bit of the OSPF packet, and updates the packet's checksum to match (RFC 1624).
fn flip_bit_zero(datagram: &mut [u8], at: usize) {
    let word = |bytes: &[u8], at: usize| u16::from_be_bytes([bytes[at & !1], bytes[at | 1]]);
    let old = word(datagram, at);
    datagram[at] ^= 1;
    let terms = [!word(datagram, CHECKSUM), !old, word(datagram, at)];
    let sum = terms.into_iter().fold(0, |sum: u16, term| {
        let (sum, carry) = sum.overflowing_add(term);
        sum + u16::from(carry)
    });
    datagram[CHECKSUM..][..2].copy_from_slice(&(!sum).to_be_bytes());
}
