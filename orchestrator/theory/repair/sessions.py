"""Repairs by Guidelines A and B of "iBGP Deceptions"."""

from ipaddress import IPv4Address

import networkx as nx

from orchestrator.theory.ibgp.conditions import redundant_reflectors
from orchestrator.theory.ibgp.topology import DOWN, IbgpTopology, topologies
from orchestrator.theory.redistribution.graph import configured
from orchestrator.theory.repair.draft import Data, Draft


def follow_a(draft: Draft) -> None:
    """Reflectors of one cluster drop each other's routes, so each must have all the cluster's clients."""
    for topology in _topologies(draft):
        twins: nx.Graph[str] = nx.Graph([(a, b) for a, b, _ in redundant_reflectors(topology)])
        for part in nx.connected_components(twins):
            _make_cluster(draft, topology, [name for name in topology.routers if name in part])


def follow_b(draft: Draft) -> None:
    """The router that is lower in the hierarchy becomes the client, so no cycle of UP sessions forms."""
    for topology in _topologies(draft):
        depth = topology.layers
        for pair in topology.spurious if depth else ():
            reflector, client = sorted(pair, key=lambda name: (depth[name], topology.routers.index(name)))
            _make_client(draft, client, reflector)


def drop_spurious(draft: Draft) -> None:
    """The other way to have no spurious OVER, for when an UP session leaves an anomaly."""
    for topology in _topologies(draft):
        for a, b in topology.spurious:
            if not (_policies(draft, a, b) or _policies(draft, b, a)):  # they would go with the session
                _drop_session(draft, a, b)
                draft.changes.append(f"session {a}-{b}: removed")
                _drop_session_steps(draft, a, b)


def _topologies(draft: Draft) -> list[IbgpTopology]:
    network = draft.network
    return topologies(network, configured(network))


def _make_cluster(draft: Draft, topology: IbgpTopology, reflectors: list[str]) -> None:
    if len({topology.clusters[name] for name in reflectors}) == 1:
        return
    cluster = str(IPv4Address(min(topology.clusters[name] for name in reflectors)))
    for name in reflectors:
        if draft.data["routers"][name].get("cluster_id") != cluster:
            draft.data["routers"][name]["cluster_id"] = cluster
            draft.changes.append(f"{name}: cluster_id becomes {cluster}")
    clients = dict.fromkeys(client for name in reflectors for client in topology.others(name, DOWN))
    for name in reflectors:
        for client in clients:
            if topology.sessions[name].get(client) != DOWN:
                _make_client(draft, client, name)
            if client not in topology.sessions[name]:
                twin = next(other for other in reflectors if topology.sessions[other].get(client) == DOWN)
                _copy_policies(draft, client, twin, name)


def _policies(draft: Draft, at: str, peer: str) -> list[Data]:
    policies = draft.data["bgp"].get("policies", ())
    return [one for one in policies if one["at"] == at and peer in (*one.get("from", ()), *one.get("to", ()))]


def _copy_policies(draft: Draft, client: str, twin: str, reflector: str) -> None:
    """A second session with no policies would be a way round those of the first."""
    for at, peer, new_at, new_peer in ((client, twin, client, reflector), (twin, client, reflector, client)):
        for policy in _policies(draft, at, peer):
            side = "from" if "from" in policy else "to"
            draft.data["bgp"]["policies"].append({**policy, "at": new_at, side: [new_peer]})
            draft.changes.append(f"{new_at}: a policy {side} {new_peer}, as {at} has {side} {peer}")


def _make_client(draft: Draft, client: str, reflector: str) -> None:
    was_peer = _drop_session(draft, client, reflector)
    draft.data["bgp"]["sessions"].append({"client": client, "reflector": reflector})
    draft.changes.append(f"{client}: becomes a client of {reflector}{', in place of a peer' * was_peer}")


def _drop_session(draft: Draft, a: str, b: str) -> bool:
    sessions = draft.data["bgp"]["sessions"]
    kept = draft.data["bgp"]["sessions"] = [one for one in sessions if set(one.get("peers", ())) != {a, b}]
    return len(kept) < len(sessions)


def _drop_session_steps(draft: Draft, a: str, b: str) -> None:
    draft.drop_steps(
        lambda step: set(step.get("session_down") or step.get("session_up") or ()) == {a, b},
        f"a change of session {a}-{b}",
    )
