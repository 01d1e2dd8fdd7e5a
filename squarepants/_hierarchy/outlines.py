"""The outlines of a hierarchy on points, by the cluster ids that callers see."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from squarepants._curves.convex.apart import hulls_are_apart
from squarepants._curves.drawing import BlankDrawing, Drawing
from squarepants._curves.taut.drawing import TautDrawing
from squarepants._hierarchy.methods import SiteHierarchy, algorithms_for
from squarepants._runtime.messages import warn
from squarepants._spaces.registry import charted
from squarepants._spaces.sites import ChartedSites, Sites
from squarepants._structures.arrays import Flags, Ints, Objects
from squarepants._structures.trees import Layout, layout_of
from squarepants._validation.options import Levels, Options, Style


class OutlineFactory:
    """Makes the `Outlines` of a tree on sites, and keeps the last.

    `children` is that tree extended to the rows, and `ids` gives each of its nodes' id there. In a
    given tree, some rows may be `scattered`: in other clusters than the rest of their site.
    """

    def __init__(
        self,
        sites: Sites,
        hierarchy: SiteHierarchy,
        options: Options,
        children: Ints,
        ids: Ints,
        scattered: int = 0,
    ) -> None:
        self.sites = sites
        self.scattered = scattered
        self.hierarchy = hierarchy
        self.options = options
        self.children = children
        self.ids = ids
        self._last: tuple[Style, Drawing] | None = None

    def outlines(self, style: Style) -> "Outlines":
        """The outlines, with a warning if some sites count as one."""
        style = self.checked(style)
        drawing = self._drawing(style)
        fused_sites = int(drawing.fused[: len(self.sites)].sum())
        if fused_sites:
            warn(
                f"{fused_sites:,} sites are too close to a neighbour for float64 to pass a curve "
                "between; each such group counts as one site. Rounding the coordinates avoids this."
            )
        if self.scattered:
            warn(
                f"{self.scattered:,} rows share their location with rows that the hierarchy puts "
                "elsewhere, and lie in the outlines of those. To part them, move them a little."
            )
        return Outlines(drawing, self.children, self.ids)

    def _drawing(self, style: Style) -> Drawing:
        if self._last is not None:
            last_style, last_drawing = self._last
            if last_style == style:
                return last_drawing
        drawing = self._draw(style)
        self._last = style, drawing
        return drawing

    def _draw(self, style: Style) -> Drawing:
        if len(self.sites) == 0:
            return BlankDrawing()
        if self.is_convex:
            return algorithms_for(self.sites).drawing(self.hierarchy.tree, style)
        return TautDrawing(charted(self.sites), self.hierarchy.tree, style)

    @cached_property
    def is_convex(self) -> bool:
        """Whether lines part all siblings. Otherwise the curves bend around each other."""
        if not self.hierarchy.may_overlap:
            return True
        sites = self.sites
        return isinstance(sites, ChartedSites) and hulls_are_apart(sites, self.hierarchy.tree)

    def checked(self, style: Style) -> Style:
        """The style with its defaults filled in, if this tree can be drawn so."""
        options, may_overlap = self.options, self.hierarchy.may_overlap
        style = replace(style, shape=style.shape or options.shape, padding=style.room)
        if may_overlap and options.hyperbolic:
            remedy = "objective='perimeter'" if options.objective == "mst" else "disjoint=True"
            raise ValueError(
                "These clusters may overlap, and in the hyperbolic plane such clusters have no "
                f"outlines. Build the hierarchy with {remedy}."
            )
        if style.shape == "box":
            options.check_shape("box")
            splits_along_axes = options.shape == "box" or options.method == "paper"
            if (may_overlap or not splits_along_axes) and len(self.sites) > 2:
                raise ValueError(
                    "Boxes need splits along the axes: build the hierarchy with shape='box'."
                )
        algorithms_for(self.sites).check_drawable(options.method)
        return style


class Outlines:
    """Every site has an outline, and so has every cluster of whole sites."""

    def __init__(self, drawing: Drawing, children: Ints, ids: Ints) -> None:
        self.drawing = drawing
        self._children = children
        self._ids = ids
        sites = (len(ids) + 1) // 2
        # Both flags are by the drawing's nodes, of which the sites come first.
        self._has_children: Flags = ~drawing.fused
        self._has_children[:sites] = False
        self._drawn: Flags = np.ones(len(drawing.fused), np.bool_)
        within_fused = drawing.children[drawing.fused[sites:]]
        self._drawn[within_fused] = False

    @cached_property
    def _layout(self) -> Layout:
        return layout_of(self._children, len(self._children) + 1)

    def select(self, levels: Levels) -> Ints:
        """The ids of the curves, in order."""
        chosen = (self._has_children if levels.min_size > 1 else self._drawn).copy()
        chosen[-1:] = levels.outer  # the root, if there is one
        if levels.min_size > 2:
            chosen &= self._layout.size[self._ids] >= levels.min_size
        if levels.max_depth is not None:
            chosen &= self._layout.depth[self._ids] <= levels.max_depth
        return np.sort(self._ids[chosen], kind="stable")

    def splitting(self, ids: Ints) -> Ints:
        """Those of the clusters that hold more than one site."""
        return ids[self._has_children[self.nodes(ids)]]

    def curves(self, ids: Ints) -> Objects:
        return self.drawing.curves(self.nodes(ids))

    def filled(self, ids: Ints) -> Objects:
        return self.drawing.filled(self.nodes(ids))

    def pairs_of_pants(self, ids: Ints) -> Objects:
        return self.drawing.pairs_of_pants(self.nodes(ids))

    def nodes(self, ids: Ints) -> Ints:
        """The nodes of the drawing that stand for these clusters."""
        node_of = np.full(2 * len(self._children) + 1, -1, np.int64)
        # Sites have the lowest ids and are seldom asked for, and they are the slow half to look up.
        lowest_id = ids.min(initial=len(node_of))
        drawn = np.flatnonzero(self._drawn & (self._ids >= lowest_id))
        node_of[self._ids[drawn]] = drawn
        nodes = node_of[ids]
        if (nodes < 0).any():
            raise self.parting_error()
        return nodes

    def parting_error(self) -> ValueError:
        site_ids = self._ids[self._drawn & ~self._has_children]
        return ValueError(
            "This cut parts rows at one location, and no outline can pass between those. Use a "
            f"k from 1 to {len(site_ids)}, the number of sites, or a max_size of at least "
            f"{self._layout.size[site_ids].max()}, the most rows at one site."
        )
