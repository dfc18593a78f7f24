//! Tests of encoding, decoding and dissecting BGP messages. The expected bytes are written out from
//! the layouts in §4, and do not come from the encoder.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::route::Prefix;

const ORIGIN: &str = "40 01 01 00";
const AS_PATH: &str = "40 02 0a 02 02 0000fdea fa56ea00";
const NEXT_HOP: &str = "40 03 04 ac100002";
/// The encoding of the prefix 10.1.0.0/16.
const NLRI: &str = "10 0a01";

fn bytes(hex: &str) -> Vec<u8> {
    hex::decode(hex.replace(' ', "")).unwrap()
}

fn message(kind: u8, body: &str) -> Vec<u8> {
    let length = (19 + bytes(body).len() as u16).to_be_bytes();
    [&[0xff; 16][..], &length, &[kind], &bytes(body)].concat()
}

fn update(attributes: &[&str], nlri: &str) -> Vec<u8> {
    let list = attributes.concat();
    message(2, &format!("0000 {:04x} {list} {nlri}", bytes(&list).len()))
}

fn attributes_of(bytes: &[u8]) -> Attributes {
    let Ok(Message::Update(update)) = Message::decode(bytes) else { panic!("no UPDATE") };
    update.attributes.unwrap()
}

fn samples() -> [(Vec<u8>, Message); 5] {
    let path = AsPath::from(&[65002, 4_200_000_000][..]);
    let announcement = Update {
        attributes: Some(Attributes::new(path, [172, 16, 0, 2].into())),
        announced: vec!["10.1.0.0/16".parse().unwrap()],
        ..Update::default()
    };
    let withdrawn = ["0.0.0.0/0", "10.1.2.128/25"].map(|text| text.parse().unwrap()).into();
    [
        (
            message(1, "04 5ba0 005a c0a80001 0e 02 0c 0104 00010001 4104 fa56ea00"),
            Message::Open(Open::new(4_200_000_000, 90, [192, 168, 0, 1].into())),
        ),
        (update(&[ORIGIN, AS_PATH, NEXT_HOP], NLRI), Message::Update(announcement)),
        (
            message(2, "0006 00 190a010280 0000"),
            Message::Update(Update { withdrawn, ..Update::default() }),
        ),
        (message(3, "04 00"), Message::Notification(Notification::new((4, 0)))),
        (message(4, ""), Message::Keepalive),
    ]
}

#[test]
fn each_message_has_the_layout_of_the_rfc() {
    for (bytes, message) in samples() {
        assert_eq!(message.encode(), bytes);
        assert_eq!(Message::decode(&bytes), Ok(message));
    }
}

#[test]
fn each_error_has_its_code_subcode_and_data() {
    let cases = [
        ([&[0], &message(4, "")[1..]].concat(), (1, 1), ""),
        (b"null".to_vec(), (1, 1), ""),
        (vec![0xff; 18], (1, 2), ""),
        (message(4, "00"), (1, 2), "0014"),
        (message(1, "04"), (1, 2), "0014"),
        (message(2, "000000"), (1, 2), "0016"),
        (message(3, "04"), (1, 2), "0014"),
        (message(2, &"00".repeat(4078)), (1, 2), "1001"),
        ([message(4, ""), vec![0]].concat(), (1, 2), "0013"),
        (message(9, ""), (1, 3), "09"),
        (message(1, "03 fde9 005a c0a80001 00"), (2, 1), "0004"),
        (message(1, "04 fde9 005a 00000000 00"), (2, 3), ""),
        (message(1, "04 fde9 005a c0a80001 02 0100"), (2, 4), ""),
        (message(1, "04 fde9 0002 c0a80001 00"), (2, 6), ""),
        (message(1, "04 fde9 005a c0a80001 01"), (2, 0), ""),
        (message(1, "04 fde9 005a c0a80001 05 0203 4101 00"), (2, 0), ""),
        (message(2, "0001 0000"), (3, 1), ""),
        (update(&[ORIGIN, ORIGIN], ""), (3, 1), ""),
        (update(&["40 01 02 00"], ""), (3, 1), ""),
        (update(&["40 63 01 07"], ""), (3, 2), "40 63 01 07"),
        (update(&[ORIGIN, AS_PATH], NLRI), (3, 3), "03"),
        (update(&["c0 01 01 00"], ""), (3, 4), "c0 01 01 00"),
        (update(&["60 01 01 00"], ""), (3, 4), "60 01 01 00"),
        (update(&[ORIGIN, "40 03 01 0a"], ""), (3, 5), "40 03 01 0a"),
        (update(&["40 01 01 03", NEXT_HOP], ""), (3, 6), "40 01 01 03"),
        (update(&["40 03 04 e0000001"], ""), (3, 8), "40 03 04 e0000001"),
        (update(&[ORIGIN, AS_PATH, NEXT_HOP], "21 0a01000000"), (3, 10), ""),
        (update(&[ORIGIN, AS_PATH, NEXT_HOP], "18 0a01"), (3, 10), ""),
        (update(&["40 02 04 02 01 fdea"], ""), (3, 11), ""),
        (update(&["40 02 06 07 01 0000fdea"], ""), (3, 11), ""),
        (update(&["40 02 02 01 00"], ""), (3, 11), ""),
    ];
    for (case, error, data) in cases {
        let expected = Notification::with(error, &bytes(data));
        assert_eq!(Message::decode(&case), Err(expected), "{}", hex::encode(&case));
    }
}

#[test]
fn unknown_capabilities_are_accepted() {
    // The first parameter has the route refresh and graceful restart capabilities. The second has
    // the four-byte AS number and two more capabilities.
    let open =
        message(1, "04 fdea 00f0 0a000002 14 0206 0200 40020078 020a 41040000fdea 4600 4700");
    let Ok(Message::Open(open)) = Message::decode(&open) else { panic!("no OPEN") };
    assert_eq!((open.four_byte_as(), open.capabilities.len()), (Some(65002), 5));
}

#[test]
fn only_transitive_attributes_are_propagated_and_unknown_ones_are_marked_partial() {
    let (community, med, local_pref) =
        ("d0 08 0004 fdea0001", "80 04 04 00000005", "40 05 04 00000064");
    let list =
        [community, ORIGIN, AS_PATH, NEXT_HOP, med, local_pref, "40 06 00", "80 63 00", "c0 11 00"];
    let others = attributes_of(&update(&list, NLRI)).others;
    let passed = others
        .iter()
        .filter_map(OtherAttribute::passed_on)
        .map(|attribute| (attribute.flags, attribute.code));
    assert_eq!(passed.collect::<Vec<_>>(), [(0x40, 6), (0xe0, 8)]);
}

#[test]
fn an_as_set_has_length_one_and_survives_prepending() {
    let path = "40 02 10 02 01 00000002 01 02 00000003 00000004";
    let path = attributes_of(&update(&[ORIGIN, path, NEXT_HOP], NLRI)).as_path.prepended(1, 2);
    assert_eq!((path.length(), &path.to_string()[..]), (4, "1 1 2 {3 4}"));
}

#[test]
fn a_dissection_summarises_the_message() {
    let summary = |bytes: Vec<u8>| {
        let found = dissect(&bytes.into());
        format!("{} {}", found.kind, found.summary)
    };
    let expected = [
        "OPEN AS 4200000000, hold time 90 s, identifier 192.168.0.1",
        "UPDATE announces 10.1.0.0/16, path 65002 4200000000",
        "UPDATE withdraws 0.0.0.0/0 10.1.2.128/25",
        "NOTIFICATION 4/0 hold timer expired",
        "KEEPALIVE ",
    ];
    assert_eq!(samples().map(|(bytes, _)| summary(bytes)), expected);
    assert_eq!(summary(vec![0; 19]), "malformed 1/1 connection not synchronized");
}

/// Decoding any bytes gives either a message or a NOTIFICATION. Either result must survive encoding
/// and decoding unchanged.
fn assert_decodes_or_gives_valid_error(bytes: Vec<u8>) {
    let message = Message::decode(&bytes).unwrap_or_else(|error| {
        assert!((1..=3).contains(&error.code));
        Message::Notification(error)
    });
    assert_eq!(Message::decode(&message.encode()), Ok(message));
    dissect(&bytes.into());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(4271),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_are_read_or_refused(kind in 0..6u8, body in vec(any::<u8>(), 0..60)) {
        assert_decodes_or_gives_valid_error(message(kind, &hex::encode(&body)));
        assert_decodes_or_gives_valid_error(body);
    }

    #[test]
    fn a_damaged_message_is_read_or_refused(damage in vec((0..64usize, any::<u8>()), 1..4)) {
        for (mut bytes, _) in samples() {
            for &(index, byte) in &damage {
                let index = 16 + index % (bytes.len() - 16);
                bytes[index] = byte;
            }
            assert_decodes_or_gives_valid_error(bytes);
        }
    }

    #[test]
    fn a_full_update_fits_and_reads_back(length in 0..1000u32) {
        let path: Vec<_> = (0..length).collect();
        let attributes = Some(Attributes::new(path[..].into(), [10, 0, 0, 1].into()));
        let host: Prefix = "10.0.0.1/32".parse().unwrap();
        let announced = vec![host; Update::capacity(attributes.as_ref())];
        let message = Message::Update(Update { attributes, announced, ..Update::default() });
        let bytes = message.encode();
        prop_assert!((MAX_BYTES - 4..=MAX_BYTES).contains(&bytes.len()));
        prop_assert_eq!(Message::decode(&bytes), Ok(message));
    }
}
