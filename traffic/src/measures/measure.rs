//! The table of all measures, with their names and units.

use serde::{Deserialize, Serialize};

use super::subject::Subject;

/// The unit of a measure's value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// A whole number.
    Count,
    /// A mean of whole numbers.
    Mean,
    /// A fraction from 0 to 1.
    Share,
    /// A time in seconds.
    Seconds,
    /// A rate in bits per second.
    Rate,
}

// Bit flags for the types of subject that a measure applies to.
const NETWORK: u8 = 1;
const FLOW: u8 = 2;
const LINK: u8 = 4;
const QUEUE: u8 = 8;
const FLOWS: u8 = NETWORK | FLOW;
const QUEUES: u8 = LINK | QUEUE;
const ANY: u8 = FLOWS | QUEUES;

/// The properties of one measure.
struct MeasureDefinition {
    name: &'static str,
    unit: Unit,
    /// A combination of the flags above.
    subjects: u8,
}

/// Defines [`Measure`] from a table. Each row gives the variant, its name in files, its unit, the
/// types of subject that it applies to, and its documentation.
macro_rules! measures {
    ($($measure:ident $name:literal $unit:ident $subjects:ident $meaning:literal)*) => {
        /// A quantity that the simulation measures.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Measure {
            $(#[doc = $meaning] #[serde(rename = $name)] $measure,)*
        }

        impl Measure {
            /// All measures, in the order of the columns of a CSV file.
            pub const ALL: &[Measure] = &[$(Measure::$measure),*];

            fn definition(self) -> MeasureDefinition {
                match self {
                    $(Measure::$measure => MeasureDefinition {
                        name: $name,
                        unit: Unit::$unit,
                        subjects: $subjects,
                    },)*
                }
            }
        }
    };
}

measures! {
    Sent "sent" Count ANY "Packets sent by a flow, or offered to a queue."
    Delivered "delivered" Count ANY "Packets that reached their target, or the link's far end."
    Lost "lost" Count ANY "Packets lost, by any cause."
    Loss "loss" Share ANY "Lost packets, divided by the sum of lost and delivered packets."
    Throughput "throughput" Rate ANY "Bits delivered per second."
    Goodput "goodput" Rate FLOWS "Bits per second passed to the receiving application."
    Bytes "bytes" Count FLOWS "Bytes passed to the receiving application, without duplicates."
    Delay "delay" Seconds ANY "The mean end-to-end delay, or at a port the time to queue and send."
    DelayP50 "delay_p50" Seconds ANY "The median delay."
    DelayP95 "delay_p95" Seconds ANY "The delay's 95th percentile."
    DelayP99 "delay_p99" Seconds ANY "The delay's 99th percentile."
    DelayMax "delay_max" Seconds ANY "The longest delay."
    Jitter "jitter" Seconds FLOWS "The mean difference between the delays of successive packets."
    Gap "gap" Seconds ANY "The mean time between arrivals."
    GapMax "gap_max" Seconds ANY "The longest time between arrivals."
    Size "size" Mean ANY "The mean size of the delivered packets, in bytes."
    SizeMax "size_max" Count ANY "The size of the largest delivered packet, in bytes."
    LostQueue "lost_queue" Count ANY "Packets dropped because a queue was full."
    LostWred "lost_wred" Count ANY "Packets dropped by weighted random early detection."
    LostBuffer "lost_buffer" Count ANY "Packets dropped because a router's shared buffer was full."
    LostNoise "lost_noise" Count ANY "Packets lost to a link's random loss."
    LostDown "lost_down" Count ANY "Packets lost in, or sent toward, a failed link or router."
    LostNoRoute "lost_no_route" Count FLOWS "Packets dropped by a router that had no route."
    LostHopLimit "lost_hop_limit" Count FLOWS "Packets dropped because they reached the hop limit."
    LostMisdelivered "lost_misdelivered" Count FLOWS "Packets delivered to the wrong router."
    LostOverload "lost_overload" Count FLOWS "Packets dropped at the simulation's packet limit."
    LostLabel "lost_label" Count FLOWS "Packets dropped by a router with no entry for their label."
    LostStack "lost_stack" Count FLOWS "Packets dropped because their label stack grew too deep."
    Retransmissions "retransmissions" Count FLOWS "Packets sent again."
    RoundTrip "round_trip" Seconds FLOWS "The mean time from a packet to its acknowledgement."
    ResponseTime "response_time" Seconds FLOWS "The mean time from a request to its whole reply."
    TransferTime "transfer_time" Seconds FLOWS "The time until a whole file had arrived."
    Wait "wait" Seconds QUEUES "The mean time in the queue."
    QueuePackets "queue_packets" Mean QUEUES "The time average of the queue length, in packets."
    QueuePacketsMax "queue_packets_max" Count QUEUES "The peak queue length, in packets."
    QueueBytes "queue_bytes" Mean QUEUES "The time average of the queue length, in bytes."
    QueueBytesMax "queue_bytes_max" Count QUEUES "The peak queue length, in bytes."
    Utilisation "utilisation" Share LINK "The fraction of the time spent sending data packets."
    RoutingUtilisation "routing_utilisation" Share LINK "The fraction spent on routing messages."
    Cost "cost" Mean LINK "The link cost that was computed from the latest period's load."
    RouteChanges "route_changes" Count NETWORK "The number of changes of next hop toward targets."
}

impl Measure {
    /// The measure's name in files.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// The unit of the measure's value.
    pub fn unit(self) -> Unit {
        self.definition().unit
    }

    /// Whether the measure exists for this type of subject.
    pub fn applies_to(self, subject: Subject) -> bool {
        let subject_flag = match subject {
            Subject::Network => NETWORK,
            Subject::Flow(_) => FLOW,
            Subject::Link(..) => LINK,
            Subject::Queue(..) => QUEUE,
        };
        self.definition().subjects & subject_flag != 0
    }

    /// Whether the measure is 0 when there is no traffic. Any other measure then has no value.
    pub(super) fn defaults_to_zero(self) -> bool {
        self.unit() != Unit::Seconds
            && !matches!(self, Self::Loss | Self::Size | Self::SizeMax | Self::Cost)
    }
}
