"""A veth has two ends. Any other segment becomes a bridge, in a node that is there for that alone."""

from orchestrator.topology.model import Endpoint, Interface, Node, Segment, Topology

SWITCH = "_switch"  # no user's node can have this name


def with_switch(topology: Topology) -> Topology:
    """The same network, of segments that all have two ends."""
    links = [segment for segment in topology.segments if len(segment.ends) == 2]
    interfaces: list[Interface] = []
    for number, segment in enumerate(one for one in topology.segments if len(one.ends) != 2):
        interfaces.append(bridge := Interface(f"lan{number}", kind="bridge"))
        for end in segment.ends:
            interfaces.append(port := Interface(f"eth{len(interfaces)}", bridge=bridge.name))
            links.append(Segment((end, Endpoint(SWITCH, port.name))))
    switch = {SWITCH: Node(SWITCH, tuple(interfaces))} if interfaces else {}
    return Topology(topology.nodes | switch, tuple(links))
