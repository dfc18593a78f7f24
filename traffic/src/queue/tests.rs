use super::*;

/// On a link that sends a byte a nanosecond.
fn queues(discipline: Discipline) -> Queues {
    Queues::new(Arc::new(discipline), 1.0, true)
}

fn packet(class: u8, size: u16) -> Ticket {
    Ticket::new(0, 0, size, class)
}

/// The order of leaving of packets that come at these times, with these classes and sizes.
fn order(scheduler: Scheduler, arrivals: &[(Nanos, u8, u16)]) -> Vec<u32> {
    let weights = vec![1, 2];
    let mut queues = queues(Discipline { scheduler, weights, quantum: 500, ..Default::default() });
    for (number, &(time, class, size)) in (0..).zip(arrivals) {
        queues.push(Ticket::new(time, number, size, class)).unwrap();
    }
    std::iter::from_fn(|| queues.pop(10_000)).map(|ticket| ticket.packet()).collect()
}

#[test]
fn fifo_and_lifo_ignore_the_class_unless_priority_stands_over_them() {
    let arrivals = [0, 2, 1, 2, 0].map(|class| (0, class, 100));
    assert_eq!(order(Scheduler::Fifo, &arrivals), [0, 1, 2, 3, 4]);
    assert_eq!(order(Scheduler::Lifo, &arrivals), [4, 3, 2, 1, 0]);
    assert_eq!(order(Scheduler::Priority, &arrivals), [1, 3, 2, 0, 4]);
    assert_eq!(order(Scheduler::PriorityLifo, &arrivals), [3, 1, 2, 4, 0]);
}

#[test]
fn dwrr_carries_a_deficit_into_the_next_round() {
    // Round 1: class 0 has 500 and sends 200; class 1 has 1000 and sends 600.
    // Round 2: class 0 has 800 and sends 750; class 1 has 1400 and sends 600 and 700.
    // Round 3: class 0 has 550 and sends 100.
    let arrivals = [(0, 0, 200), (0, 0, 750), (0, 0, 100), (0, 1, 600), (0, 1, 600), (0, 1, 700)];
    assert_eq!(order(Scheduler::Dwrr, &arrivals), [0, 3, 1, 4, 5, 2]);
}

#[test]
fn wfq_sends_by_finishing_time_and_gives_no_credit_for_being_idle() {
    // Class 0 finishes at 300, 600 and 900. Alone, it has brought virtual time to 400 when
    // class 1 comes, which so finishes at 550, 700 and 850.
    let arrivals = [[(0, 0, 300); 3], [(400, 1, 300); 3]].concat();
    assert_eq!(order(Scheduler::Wfq, &arrivals), [0, 3, 1, 4, 5, 2]);
}

#[test]
fn drop_tail_limits_each_class_in_packets_and_in_bytes() {
    let mut queues = queues(Discipline { limit: 2, limit_bytes: Some(1000), ..Default::default() });
    let arrivals = [(0, 10), (0, 10), (0, 10), (1, 600), (1, 401), (1, 400)];
    let taken = arrivals.map(|(class, size)| queues.push(packet(class, size)).is_ok());
    assert_eq!(taken, [true, true, false, true, false, true]);
}

#[test]
fn wred_follows_the_average_length_and_the_precedence() {
    let wred = vec![
        Threshold { min: 1.0, max: 3.0, chance: 0.5 },
        Threshold { min: 0.0, max: 2.0, chance: 1.0 },
    ];
    let chances = |precedence| {
        let mut queues =
            queues(Discipline { wred: wred.clone(), wred_weight: 0.5, ..Default::default() });
        let mut chances = Vec::new();
        for _ in 0..4 {
            queues.push(packet(0, 100)).unwrap();
            chances.push(queues.early_drop_chance(0, precedence, || 0.0));
        }
        while queues.pop(0).is_some() {}
        chances.push(queues.early_drop_chance(0, precedence, || 1.0));
        chances
    };
    // Lengths 1 to 4 average 0.5, 1.25, 2.125 and 3.0625. An idle turn and a length of 0 quarter that.
    assert_eq!(chances(0), [0.0, 0.0625, 0.28125, 1.0, 0.0]);
    assert_eq!(chances(1), [0.25, 0.625, 1.0, 1.0, 0.3828125]);
    assert_eq!(chances(7), chances(1));
}
