//! Tests of encoding, parsing and dissecting OSPF datagrams.

use std::net::Ipv4Addr;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::body::Body;
use crate::settings::Settings;

const ID: Ipv4Addr = Ipv4Addr::new(1, 1, 1, 1);
const MASK: Ipv4Addr = Ipv4Addr::new(255, 255, 255, 0);

fn datagram(packet: Packet) -> Datagram {
    let source = [10, 0, 0, 1].into();
    Datagram { source, destination: ALL_SPF_ROUTERS, router_id: ID, area: BACKBONE, packet }
}

fn link() -> RouterLink {
    RouterLink { kind: LinkKind::Stub, id: [10, 0, 0, 0].into(), data: MASK, cost: 10 }
}

fn lsa(kind: u8, body: &[u8]) -> Lsa {
    Lsa::new(LsaKey { kind, id: ID, router: ID }, LsaHeader::INITIAL_SEQUENCE, body)
}

fn one_packet_of_each_type() -> [Packet; 5] {
    let router = lsa(LsaKey::ROUTER, &Lsa::router_body(&[link()]));
    let network = lsa(LsaKey::NETWORK, &Lsa::network_body(MASK, [ID]));
    let headers = vec![router.header, network.header];
    [
        Packet::Hello(Hello {
            mask: MASK,
            hello_interval: 10,
            options: OPTION_E,
            priority: 1,
            dead_interval: 40,
            dr: [10, 0, 0, 1].into(),
            bdr: Ipv4Addr::UNSPECIFIED,
            neighbors: vec![[2, 2, 2, 2].into()],
        }),
        Packet::Description(Description {
            mtu: 1500,
            more: true,
            sequence: 7,
            headers: headers.clone(),
            ..Description::default()
        }),
        Packet::Request(vec![router.header.key]),
        Packet::Update(vec![router, network, lsa(10, &[1, 2, 3, 4])]),
        Packet::Ack(headers),
    ]
}

#[test]
fn a_hello_has_the_layout_of_the_rfc() {
    let [hello, ..] = one_packet_of_each_type();
    let ip = "45c0 0044 0000 0000 0159 ce9b 0a000001 e0000005";
    let header = "0201 0030 01010101 00000000 ec93 0000 0000000000000000";
    let body = "ffffff00 000a 02 01 00000028 0a000001 00000000 02020202";
    assert_eq!(hex::encode(datagram(hello).encode()), [ip, header, body].concat().replace(' ', ""));
}

#[test]
fn each_packet_round_trips_and_is_dissected_as_its_type() {
    for (packet, kind) in
        one_packet_of_each_type().into_iter().zip(["Hello", "DD", "LSR", "LSU", "LSAck"])
    {
        let datagram = datagram(packet);
        assert_eq!(dissect(&datagram.encode().into()).kind, kind);
        assert_eq!(Datagram::parse(&datagram.encode()), Ok(datagram));
    }
}

#[test]
fn a_flipped_bit_is_found_anywhere_but_in_the_authentication_data() {
    for packet in one_packet_of_each_type() {
        let bytes = datagram(packet).encode();
        for index in 0..bytes.len() {
            let mut damaged = bytes.clone();
            damaged[index] ^= 0x10;
            assert_eq!(
                Datagram::parse(&damaged).is_ok(),
                (36..44).contains(&index),
                "byte {index}"
            );
            assert!(Datagram::parse(&bytes[..index]).is_err());
        }
    }
}

#[test]
fn the_lsa_checksum_covers_everything_except_the_age() {
    let mut lsa = lsa(LsaKey::ROUTER, &Lsa::router_body(&[link()]));
    lsa.header.age = 77;
    assert!(lsa.is_intact());
    lsa.header.sequence += 1;
    assert!(!lsa.is_intact());
}

#[test]
fn type_of_service_metrics_and_unknown_links_are_skipped() {
    let body = "0000 0003  01010101 02020202 01 01 0005 08000009  03030303 04040404 09 00 0001 \
        0a000000 ffffff00 03 00 000a";
    let lsa = lsa(LsaKey::ROUTER, &hex::decode(body.replace(' ', "")).unwrap());
    let first =
        RouterLink { kind: LinkKind::PointToPoint, id: ID, data: [2, 2, 2, 2].into(), cost: 5 };
    assert_eq!(lsa.links().collect::<Vec<_>>(), [first, link()]);
}

#[test]
fn a_patch_serialises_and_changes_only_the_fields_that_it_sets() {
    let address = "10.0.0.1/24".parse().unwrap();
    let interface = InterfaceConfig::new(3, "lan".to_owned(), address, NetworkType::Broadcast);
    let interfaces = vec![interface.clone()];
    let mut config = Config { router_id: ID, loopbacks: vec![ID], stubs: vec![], interfaces };
    let patch = Patch { link: Some(3), mode: Some(Mode::Passive), ..Patch::default() };
    assert_eq!(serde_json::to_string(&patch).unwrap(), r#"{"link":3,"mode":"passive"}"#);
    config.apply(&Settings::of(&patch).parse().unwrap());
    assert_eq!(config.interfaces, [InterfaceConfig { mode: Mode::Passive, ..interface }]);
    assert_eq!(config.loopbacks, [ID]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(2328),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn random_bytes_are_rejected_without_a_panic(
        bytes in prop::collection::vec(any::<u8>(), 0..120),
    ) {
        prop_assert_eq!(dissect(&Body::from(bytes)).kind, "malformed");
    }

    /// The checksums are recomputed after the damage, so that the parser gets past them.
    #[test]
    fn a_damaged_packet_is_rejected_or_round_trips(
        kind in 0..5usize,
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..6),
    ) {
        let mut bytes = datagram(one_packet_of_each_type()[kind].clone()).encode();
        for (position, byte) in damage {
            *position.get_mut(&mut bytes) = byte;
        }
        for (index, covered) in [(10, 0..20), (32, 20..bytes.len())] {
            bytes[index..index + 2].fill(0);
            let checksum = checksum::internet(&[&bytes[covered]]);
            bytes[index..index + 2].copy_from_slice(&checksum.to_be_bytes());
        }
        let parsed = Datagram::parse(&bytes);
        prop_assert_eq!(dissect(&bytes.into()).kind == "malformed", parsed.is_err());
        if let Ok(parsed) = parsed {
            prop_assert_eq!(Datagram::parse(&parsed.encode()), Ok(parsed));
        }
    }

    #[test]
    fn a_new_lsa_has_a_correct_checksum(
        kind in any::<u8>(),
        body in prop::collection::vec(any::<u8>(), 0..99),
    ) {
        prop_assert!(lsa(kind, &body).is_intact());
    }
}
