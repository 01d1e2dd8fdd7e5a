"""What a caller asks of zones, just as it was given."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from squarepants._validation.aliases import (
    Capacities,
    DepotsLike,
    EffortLevel,
    Limit,
    Loads,
    Real,
    RegionLike,
    RowRule,
    Shares,
    ZoneCount,
)
from squarepants._validation.names import Keys


@dataclass(frozen=True)
class Request:
    """The public `zones` functions describe each field, and `read_constraints` checks them.

    An adapter has put whatever goes by row in the order of the rows, and several loads in a dict.
    """

    k: ZoneCount | None = None
    load: Loads | None = None
    tolerance: Limit | None = None
    min_load: Limit | Capacities | None = None
    max_load: Limit | None = None
    shares: Shares | None = None
    capacities: Capacities | None = None
    depots: DepotsLike | None = None
    max_distance: Real | None = None
    current: RowRule | Keys | None = None
    fixed: RowRule | Keys | None = None
    together: RowRule | None = None
    by: RowRule | RegionLike | None = None
    barriers: RegionLike | None = None
    contiguous: bool | None = None
    allow_disconnected: bool = False
    effort: EffortLevel | None = None
    seed: int = 0
    progress: bool = False
    audit: bool = False  # whether `current` is the `labels` of a plan that is only measured

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> "Request":
        """From the ``locals()`` of a public function: each argument that has a field's name."""
        names = {field.name for field in fields(cls)}
        return cls(**{name: value for name, value in arguments.items() if name in names})
