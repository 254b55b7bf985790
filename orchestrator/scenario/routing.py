"""The network that a scenario describes: routers, instances, BGP and redistribution."""

from functools import cached_property
from ipaddress import IPv4Address
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from orchestrator.scenario.values import (
    BGP,
    OR_TEXT,
    Asn,
    Community,
    Cost,
    Distance,
    FamilyName,
    InstanceName,
    Metric,
    MetricType,
    Model,
    NonEmpty,
    OneOrMore,
    PrefixName,
    Protocol,
    RawLines,
    RouterName,
    Shorthand,
    Source,
    Tag,
    Target,
    Unsigned32,
    Weight,
    between,
)

DEFAULT_DISTANCE = {
    "connected": 0,
    "static": 1,
    "ebgp": 20,
    "ospf": 110,
    "isis": 115,
    "rip": 120,
    "ibgp": 200,
}
RIP_INFINITY = 16
_MOST_PREPENDS = 16


def link_shape(form: str, longest: int) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple) or not 2 <= len(value) <= longest:
            raise ValueError(f"expected {form}")
        if value[0] == value[1]:
            raise ValueError(f"both ends are {value[0]}; they must be different routers")
        return list(value)

    return BeforeValidator(check)


class Link(NamedTuple):
    a: RouterName
    b: RouterName
    cost: Cost = 1


class LinkChoice(NamedTuple):
    """Every link between two routers, or only their link in one instance."""

    a: RouterName
    b: RouterName
    instance: InstanceName | None = None


LinkChoiceEntry = Annotated[LinkChoice, link_shape("two routers, such as [A, B] or [A, B, INSTANCE]", 3)]
LinkEntry = Annotated[Link, link_shape("a link such as [A, B], or [A, B, COST]", 3)]
Pair = Annotated[tuple[RouterName, RouterName], link_shape("two routers, such as [A, B]", 2)]
DottedId = Annotated[
    IPv4Address, BeforeValidator(lambda value: int(value) if str(value).isdecimal() else str(value))
]


class Router(Model):
    asn: Asn = 65000
    router_id: DottedId | None = None
    cluster_id: DottedId | None = None
    software: str | None = None
    distance: dict[Target, Distance] = Field(default_factory=dict)
    config: dict[FamilyName, RawLines] = Field(default_factory=dict)
    position: tuple[float, float] | None = None


class Instance(Model):
    protocol: Protocol
    distance: Distance | None = None
    distance_from_tag: bool = False
    links: tuple[LinkEntry, ...] = ()

    @cached_property
    def routers(self) -> frozenset[str]:
        return frozenset(router for link in self.links for router in (link.a, link.b))


class Session(Model):
    peers: Pair | None = None
    client: RouterName | None = None
    reflector: RouterName | None = None

    @model_validator(mode="after")
    def _has_two_ends(self) -> Self:
        if (self.client is None) != (self.reflector is None) or (self.peers is None) == (self.client is None):
            raise ValueError("a session is {peers: [A, B]} or {client: A, reflector: B}")
        if self.client is not None and self.client == self.reflector:
            raise ValueError(f"{self.client} cannot be its own reflector")
        return self

    @property
    def ends(self) -> tuple[str, str]:
        """The two peers, or the client and then the reflector."""
        return self.peers or (str(self.client), str(self.reflector))


AsPath = Annotated[
    tuple[Asn, ...],
    BeforeValidator(lambda value: value.split() if isinstance(value, str) else value),
    OR_TEXT,
]


class PolicyMatch(Model):
    prefix: OneOrMore[PrefixName] = ()
    as_path: AsPath | None = None
    community: Community | None = None


class PolicySet(Model):
    local_pref: Unsigned32 | None = None
    med: Unsigned32 | None = None
    weight: Weight | None = None
    prepend: Annotated[int, between("prepend count", 1, _MOST_PREPENDS)] | None = None
    prepend_path: Annotated[AsPath, Field(max_length=_MOST_PREPENDS)] = ()
    community: OneOrMore[Community] = ()

    @model_validator(mode="before")
    @classmethod
    def _prepend_takes_a_path_too(cls, data: Any) -> Any:
        if isinstance(data, dict) and (isinstance(path := data.get("prepend"), list) or " " in str(path)):
            return {**data, "prepend": None, "prepend_path": data["prepend"]}
        return data


def _own_as(value: Any) -> Any:
    word = str(value).lower()
    if word == "origin" or (word.isdecimal() and int(word) <= 10):
        return word if word == "origin" else int(word)
    if word in ("true", "yes", "on", "false", "no", "off"):
        return 3 if word in ("true", "yes", "on") else 0
    raise ValueError("allow_own_as is true, false, origin, or a count up to 10")


class Policy(Model):
    at: RouterName
    from_: OneOrMore[RouterName] = Field((), alias="from")
    to: OneOrMore[RouterName] = ()
    match: PolicyMatch = Field(default_factory=PolicyMatch)
    set: PolicySet = Field(default_factory=PolicySet)
    deny: bool = False
    allow_own_as: Annotated[
        int | Literal["origin"], BeforeValidator(_own_as), Shorthand(({"type": "boolean"},))
    ] = 0

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if bool(self.from_) == bool(self.to):
            raise ValueError("a policy needs either 'from' or 'to'")
        if self.to and (self.allow_own_as or self.set.weight is not None):
            raise ValueError("'allow_own_as' and 'weight' apply to received routes: use 'from'")
        if self.deny and self.set != PolicySet():
            raise ValueError("a policy that denies cannot also set")
        return self


class BgpOptions(Model):
    deterministic_med: bool = False
    always_compare_med: bool = False
    add_path: bool = False
    multipath: bool = False
    prefer_oldest: bool = False
    advertisement_interval: Annotated[int, between("advertisement_interval", 0, 600)] = 1


class Bgp(Model):
    sessions: tuple[Session, ...] = ()
    policies: tuple[Policy, ...] = ()
    options: BgpOptions = Field(default_factory=BgpOptions)


class RedistributionMatch(Model):
    prefix: OneOrMore[PrefixName] = ()
    tag: Annotated[int, between("tag", 0, 2**32 - 1)] | None = None


class RedistributionSet(Model):
    tag: Tag | None = None
    add_to_tag: Annotated[int, between("add_to_tag", 1, 255)] | None = None
    local_pref: Unsigned32 | None = None
    weight: Weight | None = None
    community: OneOrMore[Community] = ()


class Redistribution(Model):
    at: Annotated[OneOrMore[RouterName], NonEmpty]
    from_: Source = Field(alias="from")
    into: Target
    metric: Metric | None = None
    metric_type: MetricType | None = None
    match: RedistributionMatch = Field(default_factory=RedistributionMatch)
    set: RedistributionSet = Field(default_factory=RedistributionSet)
    deny: bool = False

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        changes = self.set
        if self.from_ == self.into:
            raise ValueError(f"'{self.into}' cannot be redistributed into itself")
        if self.into != BGP and (changes.community or {changes.local_pref, changes.weight} != {None}):
            raise ValueError("local_pref, weight and community can be set only into bgp")
        if self.into == BGP and (changes.tag or changes.add_to_tag):
            raise ValueError("BGP carries no tags; set a community instead")
        if changes.tag and changes.add_to_tag:
            raise ValueError("set either 'tag' or 'add_to_tag'")
        return self
