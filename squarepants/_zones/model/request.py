"""What a caller asks of zones, just as it was given."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Request:
    """The public `zones` functions describe each field, and `read_rules` checks them.

    An adapter has put whatever goes by row in the order of the rows, and several loads in a dict.
    """

    k: Any = None
    load: Any = None
    tolerance: Any = None
    min_load: Any = None
    max_load: Any = None
    shares: Any = None
    capacities: Any = None
    depots: Any = None
    current: Any = None
    fixed: Any = None
    together: Any = None
    by: Any = None
    barriers: Any = None
    contiguous: bool | None = None
    allow_disconnected: bool = False
    effort: str | None = None
    seed: int = 0
    progress: bool = False
    audit: bool = False  # whether `current` is the `labels` of a plan that is only measured
