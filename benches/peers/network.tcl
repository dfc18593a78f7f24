# Procedures that build the links and flows of both ns-2 scenarios.

# ns-2 otherwise carries every protocol's header in every packet, which makes it slower.
remove-all-packet-headers
add-packet-header IP RTP Flags
set ns [new Simulator]

# A queue with limit N holds N - 1 packets in ns-2 and N packets in routelab, so add 1 to the limit.
proc link {a b bandwidth delay {waiting 100}} {
    global ns node
    foreach name [list $a $b] {
        if {![info exists node($name)]} { set node($name) [$ns node] }
    }
    $ns duplex-link $node($a) $node($b) $bandwidth $delay DropTail
    $ns queue-limit $node($a) $node($b) [expr {$waiting + 1}]
    $ns queue-limit $node($b) $node($a) [expr {$waiting + 1}]
}

# Adds a Poisson flow of datagrams, as an on/off source whose bursts are one packet long.
# Returns the source agent and the sink agent.
proc flow {from to size gap} {
    global ns node
    set source [new Agent/UDP]
    $source set packetSize_ $size
    set sink [new Agent/LossMonitor]
    $ns attach-agent $node($from) $source
    $ns attach-agent $node($to) $sink
    $ns connect $source $sink

    set traffic [new Application/Traffic/Exponential]
    $traffic set packetSize_ $size
    $traffic set burst_time_ 0
    $traffic set idle_time_ $gap
    $traffic set rate_ 1e15
    $traffic attach-agent $source
    $ns at 0 "$traffic start"
    list $source $sink
}
