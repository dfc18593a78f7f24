//! Checks the Hello protocol (9.5, 10.5).

use routelab_judge::explanation::Explanation;

use super::decoder::{Hello, Packet};
use super::interface_state::InterfaceState;
use super::model::{Interface, InterfaceId, Model, seconds};

/// Whether a correct router accepts this Hello (8.2, 10.5).
pub fn is_acceptable(own: &Interface, packet: &Packet, hello: &Hello) -> bool {
    let config = &own.config;
    let is_on_subnet = hello.mask == config.mask && config.subnet().contains(&packet.source);
    (hello.hello_interval, hello.dead_interval) == (config.hello_interval, config.dead_interval)
        && hello.has_e_bit
        && (is_on_subnet || !own.is_broadcast())
}

/// Reports a Hello that its receivers would drop, or that would make them reset the adjacency.
pub fn unusable(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    observed: &InterfaceState,
    hello: &Hello,
) -> Option<Explanation> {
    let (config, now, tolerance) = (&own.config, model.now, model.tolerance);
    let fields = [
        ("HelloInterval", config.hello_interval.into(), hello.hello_interval.into()),
        ("RouterDeadInterval", config.dead_interval, hello.dead_interval),
        ("the E bit", 1, hello.has_e_bit.into()),
        ("a mask of length", config.mask.to_bits().count_ones(), hello.mask.to_bits().count_ones()),
        ("priority", config.priority.into(), hello.priority.into()),
    ];
    // The last two fields are ignored on a point-to-point link.
    let read = if own.is_broadcast() && own.priority_since < now { 5 } else { 3 };
    if let Some((field, right, wrong)) = fields[..read].iter().find(|field| field.1 != field.2) {
        let (right, wrong) = (format!("a Hello with {field} {right}"), format!("{field} {wrong}"));
        let rule = "a Hello carries its interface's settings (9.5)";
        return Some(model.error_at(interface_id, "a wrong field in a Hello", right, wrong, rule));
    }
    let mut required = observed.known_neighbours.values().filter(|neighbour| {
        neighbour.first + tolerance < now && neighbour.is_certainly_alive(own, now, tolerance)
    });
    let missing = required.find(|neighbour| !hello.neighbours.contains(&neighbour.id))?;
    Some(model.error_at(
        interface_id,
        "a neighbour left out of a Hello",
        format!("a Hello that lists {}, {}", model.name(missing.router), missing.id),
        format!("one without it, {} after it was heard", seconds(now - missing.last)),
        "a Hello lists the id of every router heard within the dead interval (9.5, A.3.2)",
    ))
}

pub fn false_neighbour(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    observed: &InterfaceState,
    hello: &Hello,
) -> Option<Explanation> {
    let unknown = hello
        .neighbours
        .iter()
        .find(|&&id| observed.known_neighbours.values().all(|neighbour| neighbour.id != id))?;
    Some(model.error_at(
        interface_id,
        "a neighbour that is none",
        format!("a Hello without {unknown}"),
        format!(
            "one that lists it, though no acceptable Hello came from it in {}",
            seconds(own.dead_interval())
        ),
        "a Hello whose intervals or mask differ is dropped, and a neighbour is forgotten after the \
         dead interval or when the interface goes down (10.5, 10.3)",
    ))
}

/// Reports a Hello that is more than 25% late, which exceeds any usual jitter.
pub fn overdue(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    observed: &InterfaceState,
) -> Option<Explanation> {
    let silence =
        model.now - observed.last_hello.map_or(0, |last| last.0).max(observed.link_changed_at);
    (silence > own.hello_interval() * 5 / 4 + model.tolerance)
        .then(|| late(model, interface_id, own, format!("none for {}", seconds(silence))))
}

pub fn late(
    model: &Model,
    interface_id: InterfaceId,
    own: &Interface,
    actual: String,
) -> Explanation {
    let rule = "an interface that is up sends a Hello in every HelloInterval (9.5)";
    model.error_at(
        interface_id,
        "a missing Hello",
        format!("a Hello every {}", seconds(own.hello_interval())),
        actual,
        rule,
    )
}
