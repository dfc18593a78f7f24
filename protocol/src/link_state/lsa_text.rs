//! An LSA's JSON, written and read directly. Nearly all of a run's messages are LSAs, and serde
//! takes several times as long over them.

use super::Lsa;

/// How each of the two kinds begins.
pub(super) const LSA: &str = r#"{"type":"lsa","creator":"#;
pub(super) const REPLY: &str = r#"{"type":"reply","creator":"#;

/// What serde writes for a message of this kind.
pub(super) fn write(kind: &str, lsa: &Lsa) -> String {
    let (mut text, mut digits) = (String::with_capacity(160), itoa::Buffer::new());
    let mut put = |before: &str, number: i64| {
        text.push_str(before);
        text.push_str(digits.format(number));
    };
    put(kind, lsa.creator.into());
    put(r#","seq_no":"#, lsa.seq_no.into());
    put(r#","made":"#, lsa.made);
    for (at, &(peer, cost)) in lsa.links.iter().enumerate() {
        put(if at == 0 { r#","links":[["# } else { "],[" }, peer.into());
        put(",", cost);
    }
    text + if lsa.links.is_empty() { r#","links":[]}"# } else { "]]}" }
}

/// None for any text but what [`write`] gives, with numbers from 0 to nine digits.
pub(super) fn read(kind: &str, mut text: &[u8]) -> Option<Lsa> {
    let text = &mut text;
    let (creator, seq_no) = (number_after(kind, text)?, number_after(r#","seq_no":"#, text)?);
    let (made, mut links) = (number_after(r#","made":"#, text)?, Vec::with_capacity(10));
    let (mut before, mut end) = (r#","links":[["#, r#","links":[]}"#);
    while *text != end.as_bytes() {
        links.push((number_after(before, text)?, number_after(",", text)?.into()));
        (before, end) = ("],[", "]]}");
    }
    Some(Lsa { creator, seq_no: seq_no.cast_signed(), made: made.into(), links })
}

#[inline]
fn number_after(before: &str, text: &mut &[u8]) -> Option<u32> {
    let rest = text.strip_prefix(before.as_bytes())?;
    let digits;
    (digits, *text) = rest.split_at(rest.iter().position(|byte| !byte.is_ascii_digit())?);
    let is_plain = matches!(digits, [b'0'] | [b'1'..=b'9', ..]) && digits.len() <= 9;
    is_plain.then(|| digits.iter().fold(0, |number, digit| 10 * number + u32::from(digit - b'0')))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use crate::Body;
    use crate::link_state::{Lsa, Message};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn it_agrees_with_serde_on_whole_and_damaged_text(
            (creator, seq_no, made) in (0..12_u32, -1..2_000_000_000, -1..99_i64),
            links in prop::collection::vec((0..12_u32, -1..30_i64), 0..4),
            is_reply: bool,
            damage in prop::collection::vec((any::<prop::sample::Index>(), "[-0-9,:\\[\\]} ]?"), 20),
        ) {
            let lsa = Lsa { creator, seq_no, made, links };
            let message = if is_reply { Message::Reply(lsa) } else { Message::Lsa(lsa) };
            let text = serde_json::to_string(&message).unwrap();
            prop_assert_eq!(message.body(), Body::Json(text.as_str().into()));
            prop_assert_eq!(Message::of(&message.body()), Some(message));
            for (at, other) in damage {
                let at = at.index(text.len());
                let body = Body::Json(format!("{}{other}{}", &text[..at], &text[at + 1..]).into());
                prop_assert_eq!(Message::of(&body), body.parse());
            }
        }
    }
}
