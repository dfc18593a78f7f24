//! What the OSPF lab's scenarios must show beyond routes, read from the routers' debugging tables.

use std::collections::BTreeSet;
use std::path::Path;

use routelab_central::trace::Recording;
use routelab_protocol::Step;
use routelab_protocol::ospf::{Datagram, Packet};

use crate::support::{Scratch, files_in, outside_data, project_file};

/// A scenario that has passed its expectations and the oracle.
struct Run(Recording);

/// The end of one step of a run.
struct Moment<'a> {
    run: &'a Recording,
    index: usize,
}

impl Run {
    fn of(name: &str) -> Self {
        Self::of_file(&project_file(&format!("inputs/ospf/{name}.toml")))
    }

    fn of_file(file: &str) -> Self {
        let scratch = Scratch::new();
        scratch.routelab(&["run", file, "--in-process", "--judge", "--trace", "t"]).exits(0);
        Self(Recording::open(Path::new(&scratch.path("t"))).unwrap())
    }

    /// Each time that the routers have converged.
    fn converged(&self) -> Vec<Moment<'_>> {
        let converged = self.0.records.iter().enumerate().filter(|(_, record)| record.converged);
        converged.map(|(index, _)| Moment { run: &self.0, index }).collect()
    }

    fn at_second(&self, second: Step) -> Moment<'_> {
        Moment { run: &self.0, index: self.0.index_at(second * 1000) }
    }

    /// What `router` sent from one moment to the other.
    fn sent(&self, router: &str, from: &Moment, to: &Moment) -> Vec<Packet> {
        let id = self.0.scenario.id_of(router).unwrap();
        let sent = self.0.records[from.index..=to.index].iter().flat_map(|record| record.sent());
        let own = sent.filter(|message| message.from == id);
        own.map(|message| Datagram::parse(message.body.as_bytes()).unwrap().packet).collect()
    }
}

impl Moment<'_> {
    /// These columns of each row, joined by spaces, with names in place of router ids.
    fn rows(&self, router: &str, table: &str, columns: &[&str]) -> Vec<String> {
        let scenario = &self.run.scenario;
        let tables = self.run.tables_at(scenario.id_of(router).unwrap(), self.index);
        let table = tables.into_iter().find(|shown| shown.name == table).unwrap();
        let name = |word: &str| {
            let router =
                scenario.routers.iter().find(|router| router.alias.as_deref() == Some(word));
            router.map_or(word, |router| &router.name).to_owned()
        };
        let cells = |row: &Vec<String>| {
            let place =
                |column| table.columns.iter().position(|heading| heading == column).unwrap();
            let words = columns.iter().flat_map(|column| row[place(column)].split(", "));
            words.map(name).collect::<Vec<_>>().join(" ")
        };
        let mut rows: Vec<_> = table.rows.iter().map(cells).collect();
        rows.sort();
        rows
    }

    fn neighbours(&self, router: &str) -> Vec<String> {
        self.rows(router, "neighbours", &["Neighbor ID", "State"])
    }

    fn roles(&self, routers: &[&str]) -> Vec<String> {
        let role = |router| self.rows(router, "interfaces", &["State"]).remove(0);
        routers.iter().copied().map(role).collect()
    }

    fn map(&self, router: &str) -> Vec<String> {
        self.rows(router, "map", &["from", "to"])
    }

    fn lsas(&self, router: &str) -> Vec<String> {
        self.rows(router, "database", &["Type", "ADV Router"])
    }

    fn instances(&self, router: &str) -> Vec<String> {
        self.rows(router, "database", &["Type", "Link ID", "ADV Router", "Seq#", "Checksum"])
    }
}

#[test]
fn after_each_event_connected_routers_hold_the_same_lsas() {
    for file in files_in(project_file("inputs/ospf"), ".toml") {
        let run = Run::of_file(&file);
        let (scenario, mut pairs) = (&run.0.scenario, 0);
        for moment in run.converged() {
            let state = run.0.state_after(moment.index + 1);
            for router in state.network.running() {
                let hops = state.table(router).iter().filter_map(|route| route.next_hop);
                for peer in hops.collect::<BTreeSet<_>>() {
                    let [own, other] = [router, peer].map(|id| scenario.router_name(id));
                    let place = format!("{file}, step {}, {own} and {other}", state.step);
                    assert_eq!(moment.instances(&own), moment.instances(&other), "{place}");
                    pairs += 1;
                }
            }
        }
        assert!(pairs > 0, "{file}");
    }
}

#[test]
fn a_router_that_was_cut_off_resynchronises_with_the_higher_id_as_master() {
    let run = Run::of("link-failure");
    let [before, cut, after] = &run.converged()[..] else { panic!() };
    assert!(cut.neighbours("R2").is_empty() && cut.map("R2").is_empty());
    assert_ne!(cut.instances("R2"), cut.instances("R1"));
    for moment in [before, after] {
        let neighbours = moment.rows("R1", "neighbours", &["Neighbor ID", "State", "Master"]);
        assert_eq!(neighbours, ["R2 Full/- R2", "R3 Full/- R3"]);
    }
    for (router, is_master) in [("R1", false), ("R2", true)] {
        let claims = run.sent(router, cut, after).into_iter().filter_map(|packet| match packet {
            Packet::Description(description) if !description.init => Some(description.master),
            _ => None,
        });
        assert_eq!(claims.collect::<BTreeSet<_>>(), [is_master].into());
    }
}

#[test]
fn a_dr_that_returns_does_not_take_its_role_back() {
    let run = Run::of("no-preemption");
    let [before, cut, after] = &run.converged()[..] else { panic!() };
    assert_eq!(before.roles(&["R1", "R2", "R3"]), ["DR", "DROther", "BDR"]);
    for router in ["R1", "R4"] {
        assert_eq!(cut.map(router), ["R1 R4", "R4 R1"]);
    }
    assert_eq!(after.roles(&["R1", "R2", "R3"]), ["DROther", "BDR", "DR"]);
    assert_eq!(
        after.lsas("R4"),
        ["network R3", "router R1", "router R2", "router R3", "router R4"]
    );
}

#[test]
fn only_the_routes_through_what_was_lost_go() {
    let run = Run::of("loopbacks");
    let networks =
        |moment: &Moment| BTreeSet::from_iter(moment.rows("R1", "OSPF routes", &["Network"]));
    let tables: Vec<_> = run.converged().iter().map(networks).collect();
    let lost = |at: usize| Vec::from_iter(&tables[at] - &tables[at + 1]);
    assert_eq!(lost(0), ["10.255.0.3/32", "198.51.100.0/24"]);
    assert_eq!(lost(1), ["10.0.2.0/24"]);
}

#[test]
fn the_highest_ids_are_elected_and_their_heirs_keep_the_roles() {
    let run = Run::of("election");
    let [before, dead, after] = &run.converged()[..] else { panic!() };
    assert_eq!(before.neighbours("PC"), ["R1 2-Way/DROther", "R2 Full/BDR", "R3 Full/DR"]);
    assert_eq!(before.neighbours("R1"), ["PC 2-Way/DROther", "R2 Full/BDR", "R3 Full/DR"]);
    assert_eq!(before.neighbours("R2"), ["PC Full/DROther", "R1 Full/DROther", "R3 Full/DR"]);
    assert_eq!(before.neighbours("R3"), ["PC Full/DROther", "R1 Full/DROther", "R2 Full/BDR"]);
    let mut networks = before.rows("PC", "database", &["Type", "Contents"]);
    networks.retain(|row| row.starts_with("network"));
    assert_eq!(networks, ["network PC R1 R2 R3"]);

    assert_eq!(dead.roles(&["PC", "R1", "R2"]), ["DROther", "BDR", "DR"]);
    assert_eq!(after.roles(&["PC", "R1", "R2", "R3"]), ["DROther", "BDR", "DR", "DROther"]);
    // R3 had come to 0x80000002 before it died, and counts on from there.
    let numbers = after.rows("PC", "database", &["Link ID", "Seq#"]);
    assert!(numbers.contains(&"R3 0x80000003".to_owned()), "{numbers:?}");
}

#[test]
fn a_dead_router_leaves_the_map_first_and_the_database_at_max_age() {
    let run = Run::of("ageing-and-modes");
    assert_eq!(run.at_second(129).map("PC"), ["PC R1", "R1 PC", "R1 R2", "R2 R1"]);
    assert_eq!(run.at_second(131).map("PC"), ["PC R1", "R1 PC"]);
    // R2's last LSA is that of 5 s, and has aged by a second on each hop.
    for router in ["PC", "R1"] {
        assert_eq!(run.at_second(3602).lsas(router), ["router PC", "router R1", "router R2"]);
        assert_eq!(run.at_second(3606).lsas(router), ["router PC", "router R1"]);
    }
}

#[test]
fn a_passive_interface_is_advertised_and_sends_nothing() {
    let run = Run::of("ageing-and-modes");
    let [.., passive, disabled, enabled] = &run.converged()[..] else { panic!() };
    let advertises_subnet = |moment: &Moment| {
        let lsas = moment.rows("PC", "database", &["ADV Router", "Contents"]);
        lsas[0].starts_with("PC ") && lsas[0].contains("stub 10.0.1.0/24")
    };
    assert_eq!([passive, disabled, enabled].map(advertises_subnet), [true, false, true]);
    assert_eq!(run.sent("PC", &run.at_second(4000), disabled), []);
    assert_eq!(enabled.neighbours("PC"), ["R1 Full/-"]);
}

#[test]
fn a_lossy_mesh_loses_about_a_fifth_of_its_messages() {
    let run = Run::of("lossy-mesh");
    let sent: Vec<_> = run.0.records.iter().flat_map(|record| record.sent()).collect();
    let lost = sent.iter().filter(|message| message.due.is_none()).count();
    assert!((15..=25).contains(&(100 * lost / sent.len())), "{lost} of {}", sent.len());
}

#[test]
fn outside_data_a_network_of_200_converges_on_the_true_shortest_paths() {
    let Some(file) = outside_data("topologies/gabriel-200.json") else { return };
    let arguments = ["run", &file, "--lab", "ospf", "--cost", "dist", "--judge", "--json"];
    let result = Scratch::new().routelab(&arguments).exits(0).json();
    assert_eq!(result["owners"].as_object().unwrap().len(), 200);
    // A loopback for each router, and a subnet for each of the 396 links.
    assert_eq!(result["routes"].as_array().unwrap().len(), 200 * (200 + 396));
}
