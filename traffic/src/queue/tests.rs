//! Tests of the schedulers and the drop policies.

use super::discipline::Threshold;
use super::*;

/// Creates the queues of a link that sends one byte per nanosecond.
fn queues(discipline: Discipline) -> OutputQueues {
    OutputQueues::new(Arc::new(discipline), 1.0, true)
}

fn packet(class: u8, size: u16) -> PacketHandle {
    PacketHandle::new(0, 0, size, class)
}

/// Enqueues the packets, each given as (time, class, size). Returns their indices in the order in
/// which they are dequeued.
fn departure_order(scheduler: Scheduler, arrivals: &[(Nanos, u8, u16)]) -> Vec<u32> {
    let weights = vec![1, 2];
    let mut queues = queues(Discipline { scheduler, weights, quantum: 500, ..Default::default() });
    for (number, &(time, class, size)) in (0..).zip(arrivals) {
        queues.enqueue(PacketHandle::new(time, number, size, class)).unwrap();
    }
    std::iter::from_fn(|| queues.dequeue(10_000)).map(|handle| handle.id()).collect()
}

#[test]
fn fifo_and_lifo_ignore_the_class_but_priority_schedulers_do_not() {
    let arrivals = [0, 2, 1, 2, 0].map(|class| (0, class, 100));
    assert_eq!(departure_order(Scheduler::Fifo, &arrivals), [0, 1, 2, 3, 4]);
    assert_eq!(departure_order(Scheduler::Lifo, &arrivals), [4, 3, 2, 1, 0]);
    assert_eq!(departure_order(Scheduler::Priority, &arrivals), [1, 3, 2, 0, 4]);
    assert_eq!(departure_order(Scheduler::PriorityLifo, &arrivals), [3, 1, 2, 4, 0]);
}

#[test]
fn dwrr_carries_a_deficit_into_the_next_round() {
    // Round 1: class 0 has a deficit of 500 and sends 200 bytes; class 1 has 1000 and sends 600.
    // Round 2: class 0 has a deficit of 800 and sends 750; class 1 has 1400 and sends 600 and 700.
    // Round 3: class 0 has a deficit of 550 and sends 100.
    let arrivals = [(0, 0, 200), (0, 0, 750), (0, 0, 100), (0, 1, 600), (0, 1, 600), (0, 1, 700)];
    assert_eq!(departure_order(Scheduler::Dwrr, &arrivals), [0, 3, 1, 4, 5, 2]);
}

#[test]
fn wfq_sends_in_order_of_finish_time_and_gives_an_idle_class_no_credit() {
    // The packets of class 0 finish at the virtual times 300, 600 and 900. The virtual time is 400
    // when the packets of class 1 arrive. With a weight of 2, they finish at 550, 700 and 850.
    let arrivals = [[(0, 0, 300); 3], [(400, 1, 300); 3]].concat();
    assert_eq!(departure_order(Scheduler::Wfq, &arrivals), [0, 3, 1, 4, 5, 2]);
}

#[test]
fn drop_tail_limits_each_class_in_packets_and_in_bytes() {
    let mut queues = queues(Discipline { limit: 2, limit_bytes: Some(1000), ..Default::default() });
    let arrivals = [(0, 10), (0, 10), (0, 10), (1, 600), (1, 401), (1, 400)];
    let accepted = arrivals.map(|(class, size)| queues.enqueue(packet(class, size)).is_ok());
    assert_eq!(accepted, [true, true, false, true, false, true]);
}

#[test]
fn wred_follows_the_average_length_and_the_precedence() {
    let wred = vec![
        Threshold { min: 1.0, max: 3.0, chance: 0.5 },
        Threshold { min: 0.0, max: 2.0, chance: 1.0 },
    ];
    let probabilities = |precedence| {
        let mut queues =
            queues(Discipline { wred: wred.clone(), wred_weight: 0.5, ..Default::default() });
        let mut probabilities = Vec::new();
        for _ in 0..4 {
            queues.enqueue(packet(0, 100)).unwrap();
            probabilities.push(queues.wred_probability(0, precedence, || 0.0));
        }
        while queues.dequeue(0).is_some() {}
        probabilities.push(queues.wred_probability(0, precedence, || 1.0));
        probabilities
    };
    // The lengths 1 to 4 give the averages 0.5, 1.25, 2.125 and 3.0625. The idle time of one packet
    // then halves the average, and the length of 0 halves it again.
    assert_eq!(probabilities(0), [0.0, 0.0625, 0.28125, 1.0, 0.0]);
    assert_eq!(probabilities(1), [0.25, 0.625, 1.0, 1.0, 0.3828125]);
    assert_eq!(probabilities(7), probabilities(1));
}
