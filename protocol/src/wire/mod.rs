//! The three wires. A wire is an encoding of frames as bytes on a router's pipe.

pub mod binary;
pub mod classic;
mod error;
pub mod json;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub use error::WireError;

/// The version of the frame format, which is sent in [`Hello::wire`](crate::frame::Hello::wire).
pub const VERSION: u32 = 1;

/// The encoding that a router uses on its pipes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wire {
    /// One line of JSON for each frame, on stdin and stdout.
    Json,
    /// Length-prefixed bincode, on stdin and stdout.
    Binary,
    /// A C struct of fixed size, on two file descriptors that the router's arguments name. See
    /// [`classic`].
    Classic,
}

impl Wire {
    /// The wires' names on the command line.
    pub const NAMES: [&str; 3] = ["json", "binary", "classic"];
}

impl fmt::Display for Wire {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize])
    }
}

impl FromStr for Wire {
    type Err = WireError;

    fn from_str(name: &str) -> Result<Self, WireError> {
        [Wire::Json, Wire::Binary, Wire::Classic]
            .into_iter()
            .find(|wire| name.eq_ignore_ascii_case(Self::NAMES[*wire as usize]))
            .ok_or_else(|| WireError(format!("the wires are {}", Self::NAMES.join(", "))))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::body::Body;
    use crate::frame::{Outgoing, StepOutput, Table};
    use crate::route::{Dest, Route};

    fn full_answer() -> StepOutput {
        StepOutput {
            send: vec![Outgoing::to(4, Body::json(&[1, 2])), Outgoing::on(2, vec![0, 255].into())],
            routes: Some(vec![Route::via(Dest::Router(1), 5, 1)]),
            withdraw: vec![Dest::Router(7)],
            update: vec![Route::local("10.0.0.0/8".parse().unwrap(), 0)],
            wake: Some(12),
            tables: vec![Table::new("t", ["a"], [["x".to_owned()]])],
            mpls: Some(
                json::decode(
                    br#"{"fecs":{"f":[1]},"labels":{"16":1},
                    "entries":{"1":{"op":"push","labels":[17,18],"link":0,"next_hop":2}},
                    "reservations":[{"link":0,"path":"p","bandwidth":5,"hold":7}],
                    "paths":{"p":{"state":"down","failure":{"at":3,"why":"no-route"}}}}"#,
                )
                .unwrap(),
            ),
        }
    }

    #[test]
    fn an_answer_round_trips_on_the_json_and_binary_wires() {
        let (mut line, mut frame) = (Vec::new(), Vec::new());
        json::encode(&full_answer(), &mut line).unwrap();
        binary::encode(&full_answer(), &mut frame).unwrap();
        assert_eq!(json::decode(&line), Ok(full_answer()));
        assert_eq!(binary::decode(&frame[binary::PREFIX_BYTES..]), Ok(full_answer()));
    }

    #[test]
    fn a_binary_frame_has_the_bytes_of_version_1() {
        // Two messages, each with `to`, `link` and `body`. The six other fields are empty.
        let frame = [&[2, 1, 4, 0, 0, 5][..], b"[1,2]", &[0, 1, 2, 1, 2, 0, 255, 0, 0, 0, 0, 0, 0]];
        let answer = StepOutput { send: full_answer().send, ..StepOutput::default() };
        let mut written = Vec::new();
        binary::encode(&answer, &mut written).unwrap();
        assert_eq!(written, [&[24, 0, 0, 0], &frame.concat()[..]].concat());
        assert_eq!(binary::decode(&frame.concat()), Ok(answer));
    }

    #[test]
    fn loosely_typed_numbers_are_read() {
        let answer: StepOutput =
            json::decode(br#"{"routes":[{"dest":"3","cost":5.0,"next_hop":-1}]}"#).unwrap();
        assert_eq!(answer.routes, Some(vec![Route::local(Dest::Router(3), 5)]));
    }

    #[test]
    fn unknown_fields_are_named_and_the_rest_is_read() {
        let (answer, unknown) = json::decode_answer(br#"{"route":[],"wake":3}"#).unwrap();
        assert_eq!((answer.wake, unknown), (Some(3), vec!["route".to_owned()]));
    }

    #[test]
    fn an_array_is_not_an_answer() {
        assert!(json::decode_answer(b"[]").is_err());
    }

    #[test]
    fn a_claimed_length_past_the_limit_allocates_nothing() {
        let claims_exabytes = [253, 255, 255, 255, 255, 255, 255, 255, 15];
        assert!(binary::decode::<StepOutput>(&claims_exabytes).is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_damaged_frame_is_rejected_or_round_trips(index in 4..40_usize, byte: u8) {
            let mut frame = Vec::new();
            binary::encode(&full_answer(), &mut frame).unwrap();
            frame[index] = byte;
            if let Ok(answer) = binary::decode::<StepOutput>(&frame[4..]) {
                let mut again = Vec::new();
                binary::encode(&answer, &mut again).unwrap();
                prop_assert_eq!(binary::decode(&again[4..]), Ok(answer));
            }
        }
    }
}
