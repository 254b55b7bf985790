"""Small networks for the models' tests, most of them the papers' figures."""

from orchestrator.scenario.load import load_text
from orchestrator.scenario.model import Scenario
from orchestrator.theory.analysis import Analysis


def load(text, variant="base"):
    scenarios = load_text("prefixes: {P: 198.51.100.0/24}\n" * ("prefixes:" not in text) + text)
    return next(scenario for scenario in scenarios if scenario.variant == variant)


def analyse(text, variant="base", **options):
    return Analysis(load(text, variant), **options)


def build(**data):
    return Scenario.model_validate({"name": "built", "prefixes": {"P": "198.51.100.0/24"}, **data})


def kinds(prediction):
    """Each predicted kind, and whether every run shows it."""
    return {finding.kind: finding.certain for finding in prediction.findings}


def properties(analysis, prefix="P"):
    of_sessions = [found for topology in analysis.topologies for found in analysis.of_topology(topology)]
    return {found.name: found for found in (*analysis.of_prefix(prefix), *of_sessions)}


def mutual(*borders):
    pairs = [(at, source, target) for at, a, b in borders for source, target in ((a, b), (b, a))]
    return "redistribute:\n" + "".join(f"  - {{at: {at}, from: {a}, into: {b}}}\n" for at, a, b in pairs)


THREE_INSTANCES = f"""
routers: {{A: {{}}, B: {{}}, C: {{}}, D: {{}}, E: {{}}}}
instances:
  1: {{protocol: rip, links: [[A, B], [B, C], [B, D]]}}
  2: {{protocol: ospf, links: [[C, E]]}}
  3: {{protocol: ospf, distance: 100, links: [[D, E]]}}
{mutual("C12", "D13", "E23")}
steps: [{{originate: {{at: A, prefix: P, into: 1, metric: 5}}}}]
variants:
  ninety: {{routers: {{C: {{distance: {{1: 90}}}}, D: {{distance: {{1: 90}}}}}}}}
"""

TWO_INSTANCES = f"""
routers: {{A: {{}}, B: {{}}, C: {{}}, D: {{}}, E: {{}}}}
instances:
  1: {{protocol: rip, links: [[A, B], [B, C], [B, D]]}}
  2: {{protocol: ospf, links: [[C, E], [D, E]]}}
{mutual("C12", "D12")}
steps: [{{originate: {{at: A, prefix: P, into: 1, metric: 5}}}}]
variants:
  tags:
    redistribute:
      - {{at: [C, D], from: 1, into: 2, set: {{tag: 7}}}}
      - {{at: [C, D], from: 2, into: 1, match: {{tag: 7}}, deny: true}}
"""

FLAP = """
routers: {O: {}, A: {}, B: {}, C: {}}
instances:
  1: {protocol: ospf, distance: 80, links: [[O, C]]}
  2: {protocol: ospf, distance: 110, links: [[C, A]]}
  3: {protocol: ospf, distance: 90, links: [[A, B]]}
  4: {protocol: ospf, distance: 80, links: [[A, B]]}
redistribute:
  - {at: C, from: 1, into: 2}
  - {at: A, from: 2, into: 3}
  - {at: B, from: 3, into: 4}
steps: [{originate: {at: O, prefix: P, into: 1}}]
"""

WHEEL = """
parameters: {kind: rip}
routers: {A: {}, B: {distance: {3: 100}}, C: {distance: {2: 100}}, D: {distance: {1: 100}}}
instances:
  1: {protocol: $kind, distance: 120, links: [[A, C], [C, D]]}
  2: {protocol: $kind, distance: 120, links: [[A, B], [B, C]]}
  3: {protocol: $kind, distance: 120, links: [[A, D], [D, B]]}
steps: [{originate: {at: A, prefix: P, into: [1, 2, 3]}}]
variants:
  link-state: {parameters: {kind: ospf}}
"""

FOUR_DOMAINS = """
routers: {O: {}, A: {}, B: {}, C: {}, E: {}, T: {}}
instances:
  1: {protocol: ospf, distance: 100, links: [[O, A], [O, C]]}
  2: {protocol: ospf, distance: 110, links: [[A, B]]}
  3: {protocol: ospf, distance: 120, links: [[B, T], [T, E]]}
  4: {protocol: ospf, distance: 130, links: [[C, E]]}
redistribute:
  - {at: A, from: 1, into: 2}
  - {at: B, from: 2, into: 3}
  - {at: C, from: 1, into: 4}
  - {at: E, from: 3, into: 4}
reach: [T]
steps:
  - originate: {at: O, prefix: P, into: 1}
  - each_failure: {routers: [A, B, C, E]}
variants:
  split-origin:
    reach: null
    steps: [{originate: {at: O, prefix: P, into: 1}}, {link_down: [O, A]}]
"""

OVER_RIDE = """
routers: {e: {}, b: {}, a: {}, r: {}}
instances: {igp: {protocol: ospf, links: [[e, b], [b, a], [a, r]]}}
bgp:
  sessions: [{client: e, reflector: b}, {client: b, reflector: a}, {peers: [a, r]}, {peers: [a, e]}]
steps: [{originate: {at: e, prefix: P, into: bgp}}]
variants:
  without:
    bgp: {sessions: [{client: e, reflector: b}, {client: b, reflector: a}, {peers: [a, r]}]}
  add-path: {bgp: {options: {add_path: true}}}
"""

SPURIOUS_FLAP = """
routers: {e2: {}, e0: {}, u0: {}, u1: {}, u2: {}, x: {}}
instances:
  igp: {protocol: ospf, links: [[e0, x], [x, u0], [u0, u2], [e0, u1, 10], [e2, u1, 10], [e2, u2, 9]]}
bgp:
  sessions:
    - {client: e0, reflector: x}
    - {client: x, reflector: u0}
    - {client: u0, reflector: u1}
    - {client: u0, reflector: u2}
    - {client: e2, reflector: u2}
    - {peers: [u1, u2]}
    - {peers: [u1, e0]}
steps:
  - together: [{originate: {at: e0, prefix: P, into: bgp}}, {originate: {at: e2, prefix: P, into: bgp}}]
"""

TWO_REFLECTORS = """
routers: {e1: {}, e2: {}, r1: {}, r2: {}}
instances: {igp: {protocol: ospf, links: [[e1, r1], [r1, r2], [r2, e2]]}}
bgp:
  sessions:
    - {client: e1, reflector: r1}
    - {client: e2, reflector: r1}
    - {client: e1, reflector: r2}
    - {client: e2, reflector: r2}
    - {peers: [r1, r2]}
steps: [{originate: {at: e1, prefix: P, into: bgp}}, {originate: {at: e2, prefix: P, into: bgp}}]
variants:
  crossed:
    routers: {r1: {cluster_id: 1}, r2: {cluster_id: 1}}
    bgp:
      policies:
        - {at: r1, from: e2, set: {local_pref: 200}}
        - {at: r2, from: e1, set: {local_pref: 200}}
"""

BACKUP_STATIC = """
routers: {R: {distance: {bgp: 50}}, U: {}, V: {}}
links: [[R, V]]
bgp: {sessions: [{peers: [R, U]}]}
redistribute: [{at: R, from: static, into: bgp}]
steps:
  - originate: {at: V, prefix: P}
  - any_order:
      - originate: {at: U, prefix: P, into: bgp}
      - static: {at: R, prefix: P, via: V, distance: 150}
"""
