//! Judges the Hello protocol (9.5, 10.5).

use routelab_judge::explanation::Explanation;

use super::decoder::{Hello, Packet};
use super::interface_state::Port;
use super::model::{Interface, Place, World, seconds};

/// Whether a correct router takes this Hello (8.2, 10.5).
pub fn is_acceptable(own: &Interface, packet: &Packet, hello: &Hello) -> bool {
    let config = &own.config;
    let is_on_subnet = hello.mask == config.mask && config.subnet().contains(&packet.source);
    (hello.hello_interval, hello.dead_interval) == (config.hello_interval, config.dead_interval)
        && hello.has_e_bit
        && (is_on_subnet || !own.is_shared())
}

/// A Hello that its receivers drop, or that makes them end the adjacency.
pub fn unusable(
    world: &World,
    place: Place,
    own: &Interface,
    port: &Port,
    hello: &Hello,
) -> Option<Explanation> {
    let (config, now, slack) = (&own.config, world.now, world.slack);
    let fields = [
        ("HelloInterval", config.hello_interval.into(), hello.hello_interval.into()),
        ("RouterDeadInterval", config.dead_interval, hello.dead_interval),
        ("the E bit", 1, hello.has_e_bit.into()),
        ("a mask of length", config.mask.to_bits().count_ones(), hello.mask.to_bits().count_ones()),
        ("priority", config.priority.into(), hello.priority.into()),
    ];
    // On a link nobody reads the last two.
    let read = if own.is_shared() && own.ranked_since < now { 5 } else { 3 };
    if let Some((field, right, wrong)) = fields[..read].iter().find(|it| it.1 != it.2) {
        let (right, wrong) = (format!("a Hello with {field} {right}"), format!("{field} {wrong}"));
        let rule = "a Hello carries its interface's settings (9.5)";
        return Some(world.blame(place, "a wrong field in a Hello", right, wrong, rule));
    }
    let mut owed =
        port.heard.values().filter(|it| it.first + slack < now && it.is_sure(own, now, slack));
    let missing = owed.find(|it| !hello.neighbours.contains(&it.id))?;
    Some(world.blame(
        place,
        "a neighbour left out of a Hello",
        format!("a Hello that lists {}, {}", world.name(missing.router), missing.id),
        format!("one without it, {} after it was heard", seconds(now - missing.last)),
        "a Hello lists the id of every router heard within the dead interval (9.5, A.3.2)",
    ))
}

pub fn false_neighbour(
    world: &World,
    place: Place,
    own: &Interface,
    port: &Port,
    hello: &Hello,
) -> Option<Explanation> {
    let stranger =
        hello.neighbours.iter().find(|&&id| port.heard.values().all(|it| it.id != id))?;
    Some(world.blame(
        place,
        "a neighbour that is none",
        format!("a Hello without {stranger}"),
        format!(
            "one that lists it, though no acceptable Hello came from it in {}",
            seconds(own.dead())
        ),
        "a Hello whose intervals or mask differ is dropped, and a neighbour is forgotten after the \
         dead interval or when the interface goes down (10.5, 10.3)",
    ))
}

/// A Hello may come a quarter late, which is more than any usual jitter.
pub fn overdue(world: &World, place: Place, own: &Interface, port: &Port) -> Option<Explanation> {
    let silence = world.now - port.last_hello.map_or(0, |it| it.0).max(port.rewired_at);
    (silence > own.hello() * 5 / 4 + world.slack)
        .then(|| late(world, place, own, format!("none for {}", seconds(silence))))
}

pub fn late(world: &World, place: Place, own: &Interface, actual: String) -> Explanation {
    let rule = "an interface that is up sends a Hello in every HelloInterval (9.5)";
    world.blame(
        place,
        "a missing Hello",
        format!("a Hello every {}", seconds(own.hello())),
        actual,
        rule,
    )
}
