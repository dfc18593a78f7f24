//! Runs a cold start in bgpsim: `bgpsim-peer ospf|bgp TOPOLOGY.json`.
//!
//! The whole network is configured before the first message is handled, so it converges once.
//! The program prints the number of routes to other routers, and the sum of their costs. The cost
//! of a BGP route is the length of its AS path.

use std::error::Error;

use bgpsim::ospf::{LocalOspf, OspfProcess};
use bgpsim::prelude::*;
use serde_json::Value;

type Net = Network<SimplePrefix, BasicEventQueue<SimplePrefix>, LocalOspf>;
type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Topology {
    routers: u32,
    /// The two ends and the cost of each link.
    links: Vec<(RouterId, RouterId, f64)>,
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let mut net = Net::default();
    net.set_msg_limit(None);
    net.manual_simulation();
    let costs = match arguments.as_slice() {
        [lab, file] if lab == "ospf" => ospf(&mut net, &read(file)?)?,
        [lab, file] if lab == "bgp" => bgp(&mut net, &read(file)?)?,
        _ => return Err("usage: bgpsim-peer ospf|bgp TOPOLOGY.json".into()),
    };
    println!("{} {}", costs.len(), costs.iter().sum::<u64>());
    // Exit without dropping the network, so that the time to free it is not measured.
    std::process::exit(0)
}

fn read(file: &str) -> Result<Topology> {
    let graph: Value = serde_json::from_slice(&std::fs::read(file)?)?;
    let link = |edge: &Value| {
        let end = |key: &str| Some(RouterId::from(u32::try_from(edge[key].as_u64()?).ok()?));
        Some((end("source")?, end("target")?, edge["dist"].as_f64()?.round().max(1.0)))
    };
    let edges = graph["edges"].as_array().ok_or("no edges")?;
    Ok(Topology {
        routers: graph["nodes"].as_array().ok_or("no nodes")?.len().try_into()?,
        links: edges.iter().map(link).collect::<Option<_>>().ok_or("an edge lacks a field")?,
    })
}

fn ospf(net: &mut Net, topology: &Topology) -> Result<Vec<u64>> {
    let routers: Vec<_> =
        (0..topology.routers).map(|id| net.add_router(id.to_string(), 1)).collect();
    net.add_links_from(topology.links.iter().map(|&(a, b, _)| (a, b)))?;
    net.set_link_weights_from(
        topology.links.iter().flat_map(|&(a, b, cost)| [(a, b, cost), (b, a, cost)]),
    )?;
    net.simulate()?;
    let mut costs = Vec::new();
    for router in net.routers() {
        let others = routers.iter().filter(|&&other| other != router.router_id());
        costs.extend(others.filter_map(|&other| Some(router.ospf.get_cost(other)? as u64)));
    }
    Ok(costs)
}

fn bgp(net: &mut Net, topology: &Topology) -> Result<Vec<u64>> {
    let routers: Vec<_> =
        (0..topology.routers).map(|id| net.add_router(id.to_string(), id + 1)).collect();
    net.add_links_from(topology.links.iter().map(|&(a, b, _)| (a, b)))?;
    net.set_bgp_session_from(topology.links.iter().map(|&(a, b, _)| (a, b, Some(false))))?;
    for (prefix, &router) in (0_u32..).zip(&routers) {
        net.advertise_route(router, prefix, Vec::<ASN>::new(), None, None)?;
    }
    net.simulate()?;
    let entries = net.routers().flat_map(|router| router.bgp.get_rib().values());
    let path_lengths = entries.map(|entry| entry.route.as_path.len() as u64);
    // A router's own prefix has an empty AS path.
    Ok(path_lengths.filter(|&length| length > 0).collect())
}
