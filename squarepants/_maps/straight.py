"""Zones made by straight cuts: balanced ones, and the clusters of a cut of a hierarchy."""

import copy
from functools import cached_property, reduce
from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from squarepants._clustering.plane.effort import searches
from squarepants._clustering.plane.refined import refine_below
from squarepants._dividing.fitting import fit
from squarepants._dividing.straight.cutting import Cutter
from squarepants._dividing.targets import units_of
from squarepants._drawing.plane.drawing import FlatDrawing
from squarepants._drawing.plane.sheet import Sheet
from squarepants._drawing.territories.bending import ready_to_project
from squarepants._drawing.territories.division import Division
from squarepants._drawing.territories.outlines import Padder
from squarepants._drawing.territories.regions import read_region
from squarepants._drawing.territories.tiling import cut_segments, tile
from squarepants._geometry.datum import Datum
from squarepants._geometry.plane.locating import locate
from squarepants._hierarchies.methods import Found
from squarepants._hierarchies.points import perimeter_tree
from squarepants._hierarchies.tree import Tree
from squarepants._inputs.balance import Balance, read_loads
from squarepants._inputs.options import MODELS, Cut, Options, Style
from squarepants._maps.zone_map import Zoning, in_datum, warn_if_outside
from squarepants._runtime.messages import with_unit
from squarepants._runtime.progress import showing
from squarepants._spaces.distortion import scale_facts, warn_of_scale
from squarepants._spaces.registry import read_sites
from squarepants._spaces.sites import ChartedSites, Sites
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.groups import groups_of, over_rows
from squarepants._structures.trees import in_postorder, layout_of, pruned

_NO_ZONES = "Hyperbolic spaces have no zones. Cut a hierarchy instead, with cut() or labels()."


def sites_to_zone(points: Any, options: Options, datum: Datum | None = None) -> ChartedSites:
    if options.space in MODELS:
        raise ValueError(_NO_ZONES)
    sites = _charted(read_sites(points, options, datum))
    if len(sites) == 0:
        raise ValueError("There are no rows with a location to make zones of.")
    return sites


def zone_sites(
    sites: ChartedSites, load: Any, balance: Balance, options: Options
) -> "StraightZoning":
    row_loads = read_loads(load, len(sites.groups.rows))
    units = units_of(site_loads(sites, row_loads), row_loads, "site")
    with showing(balance.progress):
        cutter = Cutter(sites.xy, sites.chart(options.shape == "box"), balance.effort)
        found = fit(balance, units, cutter)
    zoning = StraightZoning(sites, found.answer.labels, found.answer.found, found.counts, options)
    zoning.loads = found.loads
    return zoning


def site_loads(sites: Sites, row_loads: Floats) -> Floats:
    rows, offsets = sites.groups
    loads = row_loads[rows]
    if len(sites) == len(rows):
        return loads
    if (loads != np.floor(loads)).any():  # sum in one order whatever that of the rows
        loads = loads[np.lexsort((loads, sites.groups.labels()[rows]))]
    return np.add.reduceat(loads, offsets[:-1])


def _charted(sites: Sites | None) -> ChartedSites:
    if not isinstance(sites, ChartedSites):
        raise ValueError(_NO_ZONES)
    return sites


class StraightZoning(Zoning):
    """Site i lies in zone ``zone_of[i]``, a leaf of the tree `top`."""

    def __init__(
        self,
        sites: ChartedSites,
        zone_of: Ints,
        top: Ints,
        counts: tuple[int, ...],
        options: Options,
    ) -> None:
        self.sites, self.zone_of, self.top, self.options = sites, zone_of, top, options
        self.datum, self._divisions = sites.datum, dict[bool, Division]()
        self.tally(zone_of[sites.groups.labels()], None, counts)

    def _coarser(self, counts: tuple[int, ...], group: int) -> Self:
        layout = layout_of(self.top, self.counts[-1])
        nodes = np.flatnonzero(layout.size == group)
        top = pruned(self.top, nodes[np.argsort(layout.start[nodes])])
        other = copy.copy(self)
        for name in ("_corners", "perimeters"):
            vars(other).pop(name, None)
        StraightZoning.__init__(other, self.sites, self.zone_of // group, top, counts, self.options)
        other.loads, other.sizes = (
            a.reshape(-1, group).sum(axis=1) for a in (self.loads, self.sizes)
        )
        return other

    @cached_property
    def _corners(self) -> tuple[ChartedSites, Ints]:
        corners = self.sites.corners(self.zone_of)
        return self.sites.subset(corners), self.zone_of[corners]

    def division(self, shape: str | None = None) -> Division:
        boxes = (shape or self.options.shape) == "box"
        if boxes not in self._divisions:
            (corners, labels), chart = self._corners, self.sites.chart(boxes)
            self._divisions[boxes] = Division(corners.xy, labels, self.top, chart, corners.sheet)
        return self._divisions[boxes]

    @cached_property
    def perimeters(self) -> Floats:
        corners, labels = self._corners
        zones = np.arange(self.counts[-1], dtype=np.int64)
        children, ids = over_rows(groups_of(labels), zones, self.top)
        lengths = np.zeros(2 * len(corners) - 1)
        if len(children):
            tree, rows = in_postorder(children)
            lengths[len(corners) + rows] = corners.perimeters(tree)
        return lengths[ids[zones]]

    @property
    def cost(self) -> float:
        return float(self.perimeters.sum())

    def facts(self) -> dict[str, str]:
        cost = with_unit(self.cost, self.datum.unit)
        return {"made by": "straight cuts", "cost": cost, **scale_facts(self.sites.distortion())}

    def locate(self, xy: Floats) -> Ints:
        return self.division().locate(xy)

    def locator(self) -> "Locator":
        division = self.division()
        return Locator(division.sheet, division.top, division.lines)

    def _site_counts(self) -> Ints:
        return np.bincount(self.zone_of)

    def outlines(self, style: Style) -> Objects:
        sheet, padded = self.sites.sheet, self._padded(style)
        padded = sheet.close_seam(padded) if len(padded) == 1 else padded
        return ready_to_project(padded, sheet.from_chart(self.sites.xy), sheet)

    def _padded(self, style: Style) -> Objects:
        warn_of_scale(self.sites, margin=style.margin)
        return self._padder(style.shape).outlines(style)

    def _padder(self, shape: str | None) -> Padder:
        return Padder(self.division(shape), self.perimeters, self._site_counts())

    def territories(self, within: Any) -> Objects:
        division, sheet = self.division(), self.sites.sheet
        region = self.padded_hull() if within is None else read_region(within, sheet)
        tiles = tile(region, cut_segments(division, region), division.locate, division.zones)
        xy = sheet.from_chart(self.sites.xy)
        if within is not None:
            self._check_within(region, xy, tiles)
        return ready_to_project(tiles, xy, sheet)

    def _check_within(self, region: Any, xy: Floats, tiles: Objects) -> None:
        outside = ~shapely.intersects_xy(region, *xy.T)
        rows = np.diff(self.sites.groups.offsets)
        warn_if_outside(int(rows[outside].sum()), len(self.labels), tiles)

    def padded_hull(self) -> Any:
        whole = self._coarser((1,), self.counts[-1])
        sites = self._site_counts().sum(keepdims=True)
        padded = Padder(whole.division(), whole.perimeters, sites).outlines(Style())
        return self.sites.sheet.close_seam(padded)[0]

    def tree(self) -> Tree:
        sites, groups = self.sites, groups_of(self.zone_of)
        chart = sites.chart(self.options.shape == "box")
        wanted = searches(sites.default_effort(), int(self._site_counts().max()))
        trees = (refine_below(sites.xy, groups, self.top, chart, search) for search in wanted)
        best = reduce(
            lambda best, tree: sites.shorter(best, tree)[0],
            trees if len(sites) > 1 else [next(trees)],
        )
        tree = perimeter_tree(
            sites, Found(best, None if len(sites) > 1 else np.empty(0)), self.options
        )
        layout, n = tree.layout, tree.leaves
        first = self.labels[layout.order[layout.start[n:]]]
        last = self.labels[layout.order[layout.start[n:] + layout.size[n:] - 1]]
        taken = np.zeros(n - 1, np.bool_)
        for count in self.counts:
            group = self.counts[-1] // count
            mixed = first // group != last // group
            tree.stages.append(n + np.flatnonzero(mixed & ~taken))
            taken = mixed
        return tree


class Locator(NamedTuple):
    """Just what it takes to place a point, to be sent to another process."""

    sheet: Sheet
    top: Ints
    lines: Floats

    def locate(self, xy: Floats) -> Ints:
        return locate(self.sheet.to_chart(xy), self.top, self.lines)

    def assign(self, points: Any, crs: Any = None) -> Ints:
        return self.locate(in_datum(points, crs, self.sheet.datum))


class CutZoning(StraightZoning):
    """The clusters of a cut, whose cluster ids are `ids`. Each row's load is 1."""

    def __init__(self, tree: Tree, cut: Cut, style: Style | None = None) -> None:
        drafter, sites = tree.drafter, _charted(tree.sites)
        style = drafter.checked(style or Style())
        if len(sites) == 0:
            raise ValueError("There are no sites to make zones of.")
        self._tree, self.ids, self._max_cost = tree, tree.clusters(cut), cut.max_cost
        labels = tree.labels_of(self.ids)
        zone_of, top = labels[sites.groups.first], pruned(tree.children, self.ids)
        super().__init__(sites, zone_of, top, (len(self.ids),), drafter.options)
        if not np.array_equal(labels, self.labels) or not self.division(style.shape).clear:
            raise drafter.outlines(Style(style.shape)).parting_error()

    def _padded(self, style: Style) -> Objects:
        outlines = self._tree.outlines(style)
        assert isinstance(outlines.drawing, FlatDrawing)
        nodes = outlines.nodes(self.ids)
        return self._padder(style.shape).of_nested(outlines.drawing, nodes, self._max_cost)

    def tree(self) -> Tree:
        return self._tree
