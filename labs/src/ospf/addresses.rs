//! Addresses as a file writes them.

use std::net::Ipv4Addr;

use routelab_protocol::Prefix;
use serde::Deserialize;

/// A host's own address: `"10.0.0.1"`, or `"10.0.0.1/32"`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Host(pub Ipv4Addr);

/// A network: `"10.0.0.0/24"`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Subnet(pub Prefix);

/// An interface's address with its mask: `"10.0.0.1/24"`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct OnSubnet(pub Prefix);

impl TryFrom<String> for Host {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let text = text.trim();
        if text.contains('/') && with_mask(text)?.prefix_len() < 32 {
            return Err("a loopback is one address; a network belongs in `stubs`".to_owned());
        }
        unicast(text.split('/').next().unwrap_or(text)).map(Host)
    }
}

impl TryFrom<String> for Subnet {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match with_mask(&text)? {
            prefix if prefix == prefix.trunc() => Ok(Subnet(prefix)),
            prefix => {
                Err(format!("{prefix} has bits beyond its mask; {} has none", prefix.trunc()))
            }
        }
    }
}

impl TryFrom<String> for OnSubnet {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let it = with_mask(&text)?;
        match it.prefix_len() {
            32 => Err("a mask of 32 bits leaves no room for a neighbour".to_owned()),
            ..=30 if it.addr() == it.network() => Err(format!("{it} names a subnet, not a host")),
            ..=30 if it.addr() == it.broadcast() => Err(format!("{it} is a broadcast address")),
            _ => Ok(OnSubnet(it)),
        }
    }
}

/// Whether a router can have this address.
pub(super) fn is_unicast(address: Ipv4Addr) -> bool {
    matches!(address.octets()[0], 1..=126 | 128..=223)
}

fn unicast(text: &str) -> Result<Ipv4Addr, String> {
    match text.trim().parse() {
        Ok(address) if is_unicast(address) => Ok(address),
        Ok(address) => Err(format!("{address} is reserved, and no router can have it")),
        Err(_) => Err("an address is four numbers up to 255, as \"10.0.0.1\"".to_owned()),
    }
}

/// The mask is a length, or dotted.
fn with_mask(text: &str) -> Result<Prefix, String> {
    let (address, mask) = text.split_once('/').ok_or("the mask is missing, as in \"/24\"")?;
    let (address, mask) = (unicast(address)?, mask.trim());
    let prefix = match (mask.parse(), mask.parse()) {
        (Ok(length), _) => Prefix::new(address, length).ok(),
        (_, Ok(dotted)) => Prefix::with_netmask(address, dotted).ok(),
        _ => None,
    };
    prefix.filter(|it| it.prefix_len() > 0).ok_or_else(|| {
        "a mask is a length from 1 to 32, or ones and then zeros, as 255.255.255.0".to_owned()
    })
}
