"""What a caller asks for, as values that are checked once and hold every default."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import get_args

from squarepants._runtime.progress import showing
from squarepants._validation.aliases import (
    EffortLevel,
    HierarchyObjective,
    HyperbolicModel,
    Method,
    OutlineShape,
    SpaceName,
)
from squarepants._validation.checks import check_choice, check_integer, check_number

MODELS: tuple[str, ...] = get_args(HyperbolicModel)
SPACES: tuple[str, ...] = get_args(SpaceName)
OBJECTIVES: tuple[str, ...] = get_args(HierarchyObjective)
METHODS: tuple[str, ...] = get_args(Method)
SHAPES: tuple[str, ...] = get_args(OutlineShape)
EFFORTS: tuple[str, ...] = get_args(EffortLevel)

DEFAULT_PADDING, _MOST_PADDING = 0.1, 10.0
_LONE_SHARE = 1 / 200
DEFAULT_DELTA, _LEAST_DELTA, _MOST_DELTA = 1.0, 0.05, 3.0


@dataclass(frozen=True)
class Options:
    """How a hierarchy is built. `squarepants.cluster` describes each field."""

    space: str = "euclidean"
    objective: str = "perimeter"
    method: str = "refined"
    shape: str = "hull"
    disjoint: bool = False
    effort: str | None = None
    delta: float | None = None
    curvature: float = -1.0
    progress: bool = False

    def __post_init__(self) -> None:
        check_choice("space", self.space, SPACES)
        check_choice("objective", self.objective, OBJECTIVES)
        check_choice("method", self.method, METHODS)
        self.check_shape(self.shape)
        if self.objective == "mst" and (self.disjoint or self.shape == "box"):
            raise ValueError(
                "Clusters made with objective='mst' may overlap, so they cannot be disjoint or "
                "boxes. Leave disjoint and shape out, or use objective='perimeter'."
            )
        if self.method == "natural":
            self.check_top("method='natural'")
        if self.effort is not None:
            check_choice("effort", self.effort, EFFORTS)
            if self.objective != "perimeter" or self.method in ("paper", "exact"):
                raise ValueError(
                    "effort applies to method='refined' with objective='perimeter' only, and so "
                    "to method='natural' below its top; leave it out."
                )
        check_curvature(self.curvature, self.space in MODELS, self.space)
        if self.delta is not None:
            if self.space not in MODELS:
                raise ValueError(
                    f"delta applies to hyperbolic spaces only; leave it out for {self.space!r}."
                )
            check_number("delta", self.delta, _LEAST_DELTA, _MOST_DELTA)

    @property
    def hyperbolic(self) -> bool:
        return self.space in MODELS

    def shown(self) -> AbstractContextManager[None]:
        """Show progress bars within this block, if they are wanted."""
        return showing(self.progress)

    def check_top(self, option: str) -> None:
        """Refuse what does not go with an `option` that fixes the top of the hierarchy."""
        if self.hyperbolic:
            raise ValueError(
                f"{option} works in the plane and in lon/lat, and not in space={self.space!r}. "
                "For spanning trees in the Poincaré disk, use cluster_metric with "
                "metric='poincare'."
            )
        if self.method in ("paper", "exact"):
            raise ValueError(
                f"{option} does not go with method={self.method!r}. Leave method out, or use "
                "method='natural'."
            )
        if self.disjoint or self.shape == "box":
            given = "shape='box'" if self.shape == "box" else "disjoint=True"
            raise ValueError(
                f"With {option}, clusters may wrap around each other, so {given} cannot be kept. "
                "Leave it out: the curves bend where they must, and still never touch."
            )

    def check_shape(self, shape: str) -> None:
        check_choice("shape", shape, SHAPES)
        if shape == "box" and self.space in MODELS:
            raise ValueError("The hyperbolic plane has no rectangles; use shape='hull'.")


def check_on_a_map(space: str, call: str) -> None:
    check_choice("space", space, SPACES)
    if space in MODELS:
        raise ValueError(
            f"{call} works in the plane and in lon/lat, and not in space={space!r}. To draw in a "
            "model's own flat coordinates, use space='euclidean'."
        )


def check_curvature(curvature: float, hyperbolic: bool, where: object) -> None:
    hint = " It is negative: what machine learning calls c is curvature=-c."
    check_number("curvature", curvature, -1e20, -1e-20, hint)
    if curvature != Options.curvature and not hyperbolic:
        raise ValueError(
            f"curvature applies to hyperbolic spaces only; leave it out for {where!r}."
        )


@dataclass(frozen=True)
class Cut:
    """Where to cut a hierarchy. The range of `k` depends on the tree, which checks it."""

    k: int | None = None
    max_size: int | None = None
    max_cost: float | None = None

    def __post_init__(self) -> None:
        if (self.k is None) == (self.max_size is None and self.max_cost is None):
            raise ValueError("Give either k, or one or both of max_size and max_cost.")
        if self.max_size is not None:
            check_integer("max_size", self.max_size, 1)
        if self.max_cost is not None:
            check_number("max_cost", self.max_cost, 0)

    def at_most(self, count: int) -> "Cut":
        """With a `k` no greater than this."""
        if self.k is None or check_integer("k", self.k, 1) <= count:
            return self
        return Cut(count)

    @classmethod
    def if_any(cls, k: int | None, max_size: int | None, max_cost: float | None) -> "Cut | None":
        given = k, max_size, max_cost
        return None if all(value is None for value in given) else cls(*given)


@dataclass(frozen=True)
class Levels:
    """Which of the nested outlines to draw. A `min_size` of 1 adds the single sites."""

    min_size: int = 2
    max_depth: int | None = None
    outer: bool = False

    def __post_init__(self) -> None:
        check_integer("min_size", self.min_size, 1)
        if self.max_depth is not None:
            check_integer("max_depth", self.max_depth, 0)


@dataclass(frozen=True)
class Style:
    """How outlines look. Without a `shape`, they have the one that the hierarchy was built for."""

    shape: str | None = None
    padding: float | None = None
    margin: float | None = None
    lone_radius: float | None = None  # for a hierarchy of one site, which has no spacing to go by

    def __post_init__(self) -> None:
        if self.shape is not None:
            check_choice("shape", self.shape, SHAPES)
        if self.padding is not None:
            check_number("padding", self.padding, 0, _MOST_PADDING)
        if self.margin is not None:
            check_number("margin", self.margin, 0)

    @property
    def room(self) -> float:
        """The padding, as a number."""
        return DEFAULT_PADDING if self.padding is None else float(self.padding)

    def on_map_of(self, width: float) -> "Style":
        """With a lone site's outline large enough to be seen on a map that is so wide."""
        return replace(self, lone_radius=self.room / DEFAULT_PADDING * _LONE_SHARE * width)


@dataclass(frozen=True)
class GroupStyle(Style):
    """How the outlines of given groups look. `squarepants.outlines` describes each field."""

    min_piece: int = 1
    concavity: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("min_piece", self.min_piece, 1)
        if self.concavity is not None:
            check_number("concavity", self.concavity, 0, 1)

    @property
    def bays(self) -> float:
        """The concavity, as a number."""
        return 0.5 if self.concavity is None else float(self.concavity)
