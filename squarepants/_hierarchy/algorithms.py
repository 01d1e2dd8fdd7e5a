"""What a geometry must be able to do, for its sites to get a hierarchy of short perimeters."""

from abc import ABC, abstractmethod

from squarepants._curves.drawing import Drawing
from squarepants._hierarchy.effort import TreeletSearch, affordable_effort
from squarepants._runtime import threads
from squarepants._spaces.sites import Sites
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.trees import SiteTree
from squarepants._validation.options import Style


class Algorithms(ABC):
    def __init__(self, sites: Sites) -> None:
        self.sites = sites

    @abstractmethod
    def paper(self) -> SiteTree: ...

    def default_effort(self) -> str:
        return affordable_effort(len(self.sites))

    @abstractmethod
    def refined(self, axes_only: bool, search: TreeletSearch) -> SiteTree: ...

    def shorter(self, tree: SiteTree, other: SiteTree) -> tuple[SiteTree, Floats | None]:
        """The cheaper tree, the first in a tie; and its perimeters, if they had to be measured."""
        ours, theirs = self._measure_both(tree, other)
        return (other, theirs) if theirs.sum() < ours.sum() * (1 - 1e-12) else (tree, ours)

    def _measure_both(self, tree: SiteTree, other: SiteTree) -> list[Floats]:
        return threads.run(self.sites.perimeters, [tree, other])

    @abstractmethod
    def cuts(self, axes_only: bool) -> Ints:
        """The splits that convex curves can follow, for `optimal_tree`."""

    @abstractmethod
    def drawing(self, tree: SiteTree, style: Style) -> Drawing:
        """The curves of a tree whose siblings' hulls are apart."""

    def can_draw(self, method: str) -> bool:
        return True

    def check_drawable(self, method: str) -> None:  # noqa: B027
        """Raise if this method's curves cannot be drawn around these sites."""
