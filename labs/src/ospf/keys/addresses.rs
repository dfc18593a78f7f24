//! Parses the IPv4 addresses and subnets in a scenario file.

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
pub(super) struct InterfaceAddress(pub Prefix);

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
                Err(format!("{prefix} has bits beyond its mask; the subnet is {}", prefix.trunc()))
            }
        }
    }
}

impl TryFrom<String> for InterfaceAddress {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let address = with_mask(&text)?;
        match address.prefix_len() {
            32 => Err("a /32 mask leaves no address for a neighbour".to_owned()),
            ..=30 if address.addr() == address.network() => {
                Err(format!("{address} names a subnet, not a host"))
            }
            ..=30 if address.addr() == address.broadcast() => {
                Err(format!("{address} is a broadcast address"))
            }
            _ => Ok(InterfaceAddress(address)),
        }
    }
}

/// Whether this is a unicast address that a router can use.
pub(super) fn is_unicast(address: Ipv4Addr) -> bool {
    matches!(address.octets()[0], 1..=126 | 128..=223)
}

fn unicast(text: &str) -> Result<Ipv4Addr, String> {
    match text.trim().parse() {
        Ok(address) if is_unicast(address) => Ok(address),
        Ok(address) => Err(format!("{address} is reserved, and no router can have it")),
        Err(_) => Err("an address is four numbers up to 255, such as \"10.0.0.1\"".to_owned()),
    }
}

/// Parses `ADDRESS/MASK`. The mask is a prefix length, or is in dotted-decimal form.
fn with_mask(text: &str) -> Result<Prefix, String> {
    let (address, mask) = text.split_once('/').ok_or("the mask is missing, as in \"/24\"")?;
    let (address, mask) = (unicast(address)?, mask.trim());
    let prefix = match (mask.parse(), mask.parse()) {
        (Ok(length), _) => Prefix::new(address, length).ok(),
        (_, Ok(dotted)) => Prefix::with_netmask(address, dotted).ok(),
        _ => None,
    };
    prefix.filter(|prefix| prefix.prefix_len() > 0).ok_or_else(|| {
        "a mask is a length from 1 to 32, or ones and then zeros, such as 255.255.255.0".to_owned()
    })
}
