"""The outlines of a hierarchy on points, by the cluster ids that callers see."""

from functools import cached_property

import numpy as np

from squarepants._curves.drawing import BlankDrawing, Drawing
from squarepants._hierarchy.methods import SiteHierarchy, algorithms_for
from squarepants._runtime.messages import warn
from squarepants._spaces.sites import Sites
from squarepants._structures.arrays import Flags, Ints, Objects
from squarepants._structures.trees import Layout, layout_of
from squarepants._validation.options import MST_OVERLAPS, Levels, Options, Style


class OutlineFactory:
    """Makes the `Outlines` of a tree on sites, and keeps the last.

    `children` is that tree extended to the rows, and `ids` gives each of its nodes' id there.
    """

    def __init__(
        self, sites: Sites, hierarchy: SiteHierarchy, options: Options, children: Ints, ids: Ints
    ) -> None:
        self.sites, self.hierarchy, self.options = sites, hierarchy, options
        self.children, self.ids = children, ids
        self._last: tuple[Style, Drawing] | None = None

    def outlines(self, style: Style) -> "Outlines":
        """The outlines, with a warning if some sites count as one."""
        style = self.checked(style)
        last = self._last
        if last is None or last[0] != style:
            last = self._last = style, self._draw(style)
        if close := int(last[1].fused[: len(self.sites)].sum()):
            warn(
                f"{close:,} sites are too close to a neighbour for float64 to pass a curve "
                "between; each such group counts as one site. Rounding the coordinates avoids this."
            )
        return Outlines(last[1], self.children, self.ids)

    def _draw(self, style: Style) -> Drawing:
        if len(self.sites) == 0:
            return BlankDrawing()
        return algorithms_for(self.sites).drawing(self.hierarchy.tree, style)

    def checked(self, style: Style) -> Style:
        """The style with its defaults filled in, if this tree can be drawn so."""
        options = self.options
        style = Style(style.shape or options.shape, style.room, style.margin)
        if options.objective == "mst":
            raise ValueError(MST_OVERLAPS)
        if self.hierarchy.overlap:
            raise ValueError(self.hierarchy.overlap)
        if style.shape == "box":
            options.check_shape("box")
            if options.shape != "box" and options.method != "paper" and len(self.sites) > 2:
                raise ValueError(
                    "Boxes need splits along the axes: build the hierarchy with shape='box'."
                )
        algorithms_for(self.sites).check_drawable(options.method)
        return style


class Outlines:
    """Every site has an outline, and so has every cluster of whole sites."""

    def __init__(self, drawing: Drawing, children: Ints, ids: Ints) -> None:
        self.drawing, self._children, self._ids = drawing, children, ids
        sites, fused = (len(ids) + 1) // 2, drawing.fused
        self._splits: Flags = ~fused
        self._splits[:sites] = False
        self._drawn: Flags = np.ones(len(fused), np.bool_)
        self._drawn[drawing.children[fused[sites:]]] = False

    @cached_property
    def _layout(self) -> Layout:
        return layout_of(self._children, len(self._children) + 1)

    def select(self, levels: Levels) -> Ints:
        """The ids of the curves, in order."""
        chosen = (self._splits if levels.min_size > 1 else self._drawn).copy()
        chosen[-1:] = levels.outer
        if levels.min_size > 2:
            chosen &= self._layout.size[self._ids] >= levels.min_size
        if levels.max_depth is not None:
            chosen &= self._layout.depth[self._ids] <= levels.max_depth
        return np.sort(self._ids[chosen], kind="stable")

    def splitting(self, ids: Ints) -> Ints:
        """Those of the clusters that hold more than one site."""
        return ids[self._splits[self.nodes(ids)]]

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
        drawn = np.flatnonzero(self._drawn & (self._ids >= ids.min(initial=len(node_of))))
        node_of[self._ids[drawn]] = drawn
        nodes = node_of[ids]
        if (nodes < 0).any():
            raise self.parting_error()
        return nodes

    def parting_error(self) -> ValueError:
        single = self._ids[self._drawn & ~self._splits]
        return ValueError(
            "This cut parts rows at one location, and no outline can pass between those. Use a "
            f"k from 1 to {len(single)}, the number of sites, or a max_size of at least "
            f"{self._layout.size[single].max()}, the most rows at one site."
        )
