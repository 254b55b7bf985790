"""Says why a predicted finding comes about, from the model's own routes."""

from collections.abc import Iterable, Iterator, Sequence

from orchestrator.phrases import listed, several
from orchestrator.scenario.values import BGP, CONNECTED, STATIC
from orchestrator.theory.ibgp.correctness import deflections
from orchestrator.theory.outcomes import OSCILLATION, ModelOutcome
from orchestrator.theory.prediction import Predicted
from orchestrator.theory.routes import UNUSABLE, Design, ModelRoute
from orchestrator.theory.traffic import BLACKHOLE, LOOP

_MOST_REASONS = 4


def cause(finding: Predicted, gaps: Sequence[str] = ()) -> str:
    if gaps:
        return unknown_cause(gaps)
    outcome = finding.outcomes[0]
    if finding.kind == OSCILLATION:
        return _oscillation(outcome, finding.routers)
    if finding.kind == LOOP:
        return _loop(outcome, finding.routers)
    if finding.kind == BLACKHOLE:
        return _blackhole(outcome)
    return _order_dependence(outcome, finding.outcomes[1], finding.routers)


def unknown_cause(gaps: Sequence[str]) -> str:
    return f"unknown: the models do not cover {listed(gaps)}"


def broken_properties(outcome: ModelOutcome) -> Iterator[tuple[str, str, str]]:
    """P1 and P2, which only a router of the stored design can break: which, where and how."""
    phase = outcome.phase
    for node, name in enumerate(phase.nodes):
        decision = outcome.tables[0].get(name)
        if decision is None or decision.active is None:
            continue
        active, received = decision.active, phase.rib(outcome.ending.shown[0], node).get(BGP)
        if received and (best := phase.bgp.best(received)[0]).distance < active.distance:
            keeps = f"{name} keeps {_route(active)} over {_route(best)}"
            yield "P1", name, f"{keeps}: its own copy wins inside BGP"
        if active.source != BGP and decision.rib_out.paths and (peer := decision.rib_out.paths[0].peer):
            yield "P2", name, f"{name} uses {_route(active)}, but advertises {peer}'s route"


def _route(route: ModelRoute | None) -> str:
    if route is None:
        return "no route"
    if route.path:
        as_path = f", AS path {' '.join(map(str, route.path.as_path))}" if route.path.external else ""
        exit_ = f" to exit {route.path.next_hop}" if route.path.next_hop != route.speaker else ""
        return f"bgp from {route.speaker}{exit_} ({route.distance}{as_path})"
    return f"{route.source}{f' from {route.speaker}' if route.speaker else ''} ({route.distance})"


def _several(reasons: Iterable[str]) -> str:
    return several(list(dict.fromkeys(reasons)), _MOST_REASONS)


def _oscillation(outcome: ModelOutcome, routers: tuple[str, ...]) -> str:
    seen = {name: list(dict.fromkeys(table[name].active for table in outcome.tables)) for name in routers}
    sources = {name: {route.source for route in routes if route} for name, routes in seen.items()}
    switching = [name for name in routers if len(sources[name]) > 1]
    rules = {router.name: router.rules for router in outcome.phase.routers}
    feeding = [name for name in switching if any(source in sources[name] for source, _ in rules[name])]
    if feeding:
        verb = "takes a route that depends on its own redistribution" + " or another's" * (len(feeding) > 1)
        root = f"{'each of ' * (len(feeding) > 1)}{listed(feeding)} {verb}, and so stops redistributing"
    elif switching:
        root = "a dispute wheel: a router that takes the instance it prefers stops advertising in the other"
    elif any(len({route.metric for route in routes if route and route.path}) > 1 for routes in seen.values()):
        root = "MEDs rank only some routes against each other, and each router passes on only its best"
    elif any(BGP in found for found in sources.values()):
        root = "a dispute wheel in BGP: each router's better path takes away the one that another prefers"
    else:
        root = "a redistributed route chases itself round"
    turns = [
        f"{name} alternates between {listed(dict.fromkeys(map(_route, seen[name])))}"
        for name in switching or routers
        if len(set(map(_route, seen[name]))) > 1
    ]
    timing = " It lasts only while the routers keep in step." * outcome.ending.escapable
    return f"{root}. {_several(turns)}.{timing}" if turns else f"{root}.{timing}"


def _loop(outcome: ModelOutcome, routers: tuple[str, ...]) -> str:
    routes = [outcome.routes[name] for name in routers]
    hops = _several([f"{name} uses {_route(route)}" for name, route in zip(routers, routes, strict=True)])
    if lacking := [name for name in routers if not outcome.tables[0][name].active]:
        why = _why_none(outcome, lacking)
        return f"for want of a route, {listed(lacking)} falls back on a covering prefix ({why})"
    if feeders := next(filter(None, (_feeding_ring(outcome, name) for name in routers)), None):
        ring = f"the route is redistributed in a ring, by {listed(feeders)}"
        return f"{ring}, and so keeps itself alive: {hops}"
    if all(route.source == BGP for route in routes):
        turned = (found for found in deflections(outcome) if found.split()[0] in routers)
        return f"routers on the way disagree about the exit: {_several(turned) or hops}"
    if all(route.source == STATIC for route in routes):
        return "the static routes point at each other"
    if at := next((r.speaker for r in routes if r.speaker in routers and _feeds(outcome, r.speaker, r)), ""):
        return f"a router on the way from {at} prefers the copy that {at} redistributes: {hops}"
    return f"each router hands traffic to one that prefers another source of routes: {hops}"


def _feeding_ring(outcome: ModelOutcome, start: str) -> list[str]:
    """Follows a route back to whoever announced it; the routers that redistribute it, if it has no origin."""
    trail = [start]
    while (route := outcome.routes.get(trail[-1])) and route.speaker:
        if route.speaker in trail:
            ring = trail[trail.index(route.speaker) :]
            return [name for n, name in enumerate(ring) if _feeds(outcome, name, outcome.routes[ring[n - 1]])]
        trail.append(route.speaker)
    return []


def _feeds(outcome: ModelOutcome, router: str, route: ModelRoute) -> bool:
    """Whether a route that was heard from a router is one that it redistributes."""
    rules = outcome.phase.routers[outcome.phase.nodes.index(router)].rules
    return router in outcome.routes and (outcome.routes[router].source, route.source) in rules


def _blackhole(outcome: ModelOutcome) -> str:
    dropped_at = next(fault.dropped_at for fault in outcome.faults if fault.kind == BLACKHOLE)
    if not any(decision.active for decision in outcome.tables[0].values()):
        return "no router has the prefix attached, or any route to it"
    static = {name for name, route in outcome.routes.items() if route.source == STATIC}
    reasons = [f"{name} discards it by a static route" for name in dropped_at if name in static]
    if lacking := [name for name in dropped_at if not outcome.tables[0][name].active]:
        reasons.append(_why_none(outcome, lacking))
    return _several(reasons)


def _why_none(outcome: ModelOutcome, routers: list[str]) -> str:
    # An instance that never holds the prefix, such as the IGP under BGP, is blamed only for want of better.
    for among in (outcome.phase.model.carriers, {BGP, *outcome.phase.underlay.graphs}):
        if reasons := _several(reason for name in routers for reason in _withheld(outcome, name, among)):
            return reasons
    return f"no router that has the route shares an instance or session with {listed(routers)}"


def _withheld(outcome: ModelOutcome, router: str, among: set[str]) -> Iterator[str]:
    """Why each router that has a route, and could tell this one, does not."""
    phase, underlay = outcome.phase, outcome.phase.underlay
    peers = {peer for peering in phase.model.network.nodes[router].peerings for peer in peering.routers}
    for source, distance in underlay.state.routers[router].distances.items():
        if distance == UNUSABLE and source in phase.model.carriers:
            yield f"{router} gives {source} the distance {UNUSABLE}, which is never installed"
    if BGP in phase.model.carriers and (lost := sorted(peers - {router, *underlay.sessions[router]})):
        yield f"{router}'s BGP session with {listed(lost)} is down"
    for other in phase.routers:
        decision = outcome.tables[0].get(other.name)
        if not (decision and (active := decision.active)):
            continue
        shared = [own for own in underlay.instances_at(router) if other.name in underlay.costs(own, router)]
        if other.name in underlay.sessions[router]:
            if path := next(iter(decision.rib_out.paths), None) or other.bgp_path(active):
                if isinstance(refusal := phase.bgp.deliver(other.name, router, path), str):
                    yield f"{router} does not get {other.name}'s route: {refusal}"
            else:
                shared.append(BGP)
        for target in filter(among.__contains__, shared):
            sources = [source for source, into in other.rules if into == target]
            if target == active.source or any(
                advert.instance == target for advert in decision.rib_out.adverts
            ):
                yield f"{other.name}'s route in {target} is unusable at {router}, or is not passed on"
            elif active.source in sources:
                yield f"{other.name} filters the route from {active.source} into {target}"
            elif sources:
                yield f"{other.name} selects {active.source}, and feeds {target} only from {listed(sources)}"
            elif active.source == CONNECTED:
                yield f"{other.name} does not announce the prefix into {target}"
            else:
                yield f"{other.name} does not redistribute its route from {active.source} into {target}"


def _order_dependence(first: ModelOutcome, second: ModelOutcome, routers: tuple[str, ...]) -> str:
    if first.oscillates or second.oscillates:
        flapping = first if first.oscillates else second
        return f"one order settles and another oscillates: {_oscillation(flapping, routers)}"
    if first.phase.model.design is Design.STORED:
        for outcome in (first, second):
            if breach := next((says for name, _, says in broken_properties(outcome) if name == "P1"), None):
                return breach
    for name in routers:
        a, b = first.routes.get(name), second.routes.get(name)
        tied = a and b and a.distance == b.distance and (a.source != b.source or a.rank == b.rank)
        if tied and b in _candidates(first, name) and a in _candidates(second, name):
            return f"{name} ranks {_route(a)} and {_route(b)} alike, and keeps whichever came first"
    ends = [f"{n} ends with {_route(first.routes.get(n))} or {_route(second.routes.get(n))}" for n in routers]
    return f"there are several stable states, and each keeps itself in place: {_several(ends)}"


def _candidates(outcome: ModelOutcome, router: str) -> list[ModelRoute]:
    rib = outcome.phase.rib(outcome.ending.shown[0], outcome.phase.nodes.index(router))
    return [*outcome.tables[0][router].offers, *(route for routes in rib.values() for route in routes)]
