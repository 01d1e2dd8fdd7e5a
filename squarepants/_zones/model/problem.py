"""The one statement of a zoning problem, which every solver takes, and the form of a solution.

A *unit* is what a solver cannot part: a site, a polygon, a node, or rows that must stay together.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from squarepants._geometry.plane.chart import Chart
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._structures.graphs import NO_EDGES, Edges
from squarepants._validation.aliases import EffortLevel
from squarepants._validation.names import Keys
from squarepants._zones.geometry.distances import Distances
from squarepants._zones.model.limits import LoadLimit


class Bounds(NamedTuple):
    """Each is a table of zones × loads."""

    least: Floats
    most: Floats
    target: Floats

    def of(self, zones: Ints) -> "Bounds":
        return Bounds(self.least[zones], self.most[zones], self.target[zones])

    @property
    def alike(self) -> bool:
        return all((table == table[0]).all() for table in self)

    def excess(self, loads: Floats) -> Floats:
        """How far each of the zones' loads lies outside."""
        return np.maximum(np.maximum(loads - self.most, self.least - loads), 0)


class Coordinates(NamedTuple):
    """Where points lie in a chart, in which a unit of x is `stretch` units of y long.

    Point i is unit i, unless it has an `owner`, which then may have several.
    """

    xy: Floats
    chart: Chart
    stretch: float = 1.0
    owner: Ints | None = None
    barriers: Objects | None = None
    narrow: float = 0.0  # barriers closer than this are two lines of one
    depots: Floats | None = None  # where they lie, if there are barriers


class Neighbours(NamedTuple):
    """Zones must be connected by `edges`, whose weights make the edge cut.

    `links` have lengths, and cross gaps. If the graph is `spanned`, a zone may use any link.
    Otherwise each component gets zones of its own; but if small ones may be `joined` to another,
    they do so by the shortest links.
    """

    edges: Edges
    links: Edges = NO_EDGES
    spanned: bool = False
    joined: bool = False
    islands: int = 0  # how many links to islands the polygons needed


class RowLabels(Protocol):
    """An array or a pandas Index."""

    def __getitem__(self, rows: slice, /) -> "RowLabels": ...

    def tolist(self) -> list[Hashable]: ...


class Names(NamedTuple):
    """For messages. Unit i goes by the label of row ``rows[i]``."""

    kind: str  # "site", for instance
    rows: Ints | None = None
    labels: RowLabels | None = None
    zones: list[Hashable] | None = None
    length: str = ""  # the unit of the links' lengths
    part: str = "component of the graph"
    together: Keys | None = None  # of the rows that must stay with others

    def kept_together(self, unit: int) -> str | None:
        """The name under which a unit's rows must stay together, if they must."""
        if self.together is None or self.rows is None or self.together.codes[self.rows[unit]] < 0:
            return None
        return repr(self.together.names[self.together.codes[self.rows[unit]]])

    def unit(self, unit: int) -> str:
        row = unit if self.rows is None else int(self.rows[unit])
        label = row if self.labels is None else self.labels[row : row + 1].tolist()[0]
        return f"{self.kind if self.kind in ('node', 'polygon') else 'row'} {label!r}"

    def zone(self, zone: int) -> str:
        return f"zone {int(zone) if self.zones is None else self.zones[zone]!r}"


class Settings(NamedTuple):
    """How hard to search. No setting changes which solutions are feasible."""

    effort: EffortLevel | None = None
    seed: int = 0
    progress: bool = False
    whole_size: tuple[int, int] | None = None  # the units and zones of all groups, if this is one


@dataclass(frozen=True)
class Problem:
    """The objective is short borders; with `distances`, little travel; with `home`, few moves."""

    loads: Floats  # units × loads
    steps: Floats  # for each load, that of every row that has any if those are equal, or else 0
    limits: tuple[LoadLimit, ...]  # for each load
    counts: tuple[int, ...]  # of the zones at each level; none if the limits decide it
    names: Names
    shares: Floats | None = None
    coordinates: Coordinates | None = None
    neighbours: Neighbours | None = None
    fixed: Ints | None = None  # the zone that each unit must be in, or −1
    home: Ints | None = None  # the zone that each unit is in today, or −1
    distances: Distances | None = None
    groups: Keys | None = None  # of the units
    quotas: Ints | None = None  # each group's number of zones
    zone_groups: Ints | None = None  # each zone's group, if its depot or a solution says
    settings: Settings = field(default_factory=Settings)

    @property
    def zones(self) -> int:
        return self.counts[-1]

    @property
    def too_far(self) -> Flags | None:
        """Units × zones: the pairs that max_distance rules out, if it rules out any."""
        if self.distances is None or len(self.distances.too_far) == 0:
            return None
        return self.distances.too_far

    @property
    def size(self) -> tuple[int, int]:
        """The units and zones by which to choose an effort."""
        return self.settings.whole_size or (len(self.loads), self.zones)

    def within(self, bounds: Bounds) -> "BoundedProblem":
        data = {own.name: getattr(self, own.name) for own in fields(Problem)}
        return BoundedProblem(**data, bounds=bounds)

    @cached_property
    def totals(self) -> Floats:
        return np.array([column.sum() for column in self.loads.T], np.float64)

    @property
    def zones_are_alike(self) -> bool:
        """Whether they have the same targets, and the same min_load."""
        floors_differ = any(np.ptp(limit.floors(self.zones)) > 0 for limit in self.limits)
        return not (floors_differ or np.ptp(1 / self.parts) > 0)

    @property
    def widest_tolerance(self) -> float:
        """One that lets any zone with a target hold everything."""
        return float(self.parts[self.parts < np.inf].max())

    @cached_property
    def parts(self) -> Floats:
        """Zones × loads: how many of each zone's target make the total; infinite for one of 0."""
        columns = []
        for limit, total in zip(self.limits, self.totals, strict=True):
            weights = np.ones(self.zones) if self.shares is None else self.shares
            if limit.capacities is not None and limit.capacities.any() and total > 0:
                if self.shares is None:
                    weights = np.where(limit.capacities < np.inf, limit.capacities, total)
                weights = weights * (limit.capacities > 0)
            weights = weights / weights.max()
            with np.errstate(divide="ignore"):
                columns.append(weights.sum() / weights)
        return np.column_stack(columns)


@dataclass(frozen=True, kw_only=True)
class BoundedProblem(Problem):
    """One attempt at a problem: its limits have become `bounds` for a known number of zones."""

    bounds: Bounds
    hint: Ints | None = None  # labels that a search might start from

    def excess(self, labels: Ints) -> Floats:
        """Zones × loads: how far these labels put each load outside its bounds."""
        return self.bounds.excess(summed(labels, self.loads, self.zones))

    def violation(self, labels: Ints) -> float:
        """All the excess, with each load's as a share of its total; and 1 for a unit too far."""
        shares = self.excess(labels).sum(axis=0) / np.maximum(self.totals, 1e-300)
        too_far = 0 if self.distances is None else self.distances.out_of_reach(labels).sum()
        return float(shares.sum() + too_far)


class Cuts(NamedTuple):
    """A tree of straight cuts in postorder, whose leaves from left to right are the `zones`."""

    top: Ints
    zones: Ints


class Solution(NamedTuple):
    labels: Ints  # of the units
    constraint: str  # what keeps the solver from any balance that it likes
    cuts: tuple[Cuts, ...] = ()  # if straight cuts made the zones: a tree for each group
    obstacle: str = ""  # a sentence on why these loads are not balanced, if it knows
    proven: bool = False  # whether no solution is feasible
    sides: Ints | None = None  # the part that each zone is in, if their loads are the obstacle
    notes: tuple[str, ...] = ()  # warnings, should this solution be the one
    loads: Floats | None = None  # of the zones, if the units were only a sample
    lower_bound: float = 0.0  # on the travel to depots


Solver = Callable[[BoundedProblem], Solution]
"""It is made once for a problem, and called for each attempt."""


def summed(labels: Ints, loads: Floats, count: int) -> Floats:
    """The table of each label's loads."""
    return np.column_stack([np.bincount(labels, own, count) for own in loads.T]).astype(np.float64)


def blended(loads: Floats) -> Floats:
    """One number for each unit: its only load, or the mean of its parts of several."""
    if loads.shape[1] == 1:
        return loads[:, 0]
    totals = loads.sum(axis=0)
    return loads @ np.divide(1, totals * len(totals), np.zeros(len(totals)), where=totals > 0)


def wanted_zones(home: Ints | None, fixed: Ints | None) -> Ints | None:
    """The zone that each unit is fixed to, or else is in today; or −1."""
    if home is None:
        return fixed
    if fixed is None:
        return home
    return np.where(fixed >= 0, fixed, home)
