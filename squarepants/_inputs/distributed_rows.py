"""Rows that are never in one place."""

from squarepants._distributed.calls import partition_parts, zone_parts
from squarepants._distributed.sampling import PartitionedRows
from squarepants._structures.arrays import Objects
from squarepants._validation.options import Options
from squarepants._zones.model.request import Request
from squarepants._zones.result.zone_map import ZoneMap


class DistributedRows(PartitionedRows):
    """A subclass says how to run a function on each part, and so gains zones and partitions."""

    space: str

    def zones(self, request: Request) -> ZoneMap:
        return zone_parts(self, request, Options(space=self.space))

    def partition(self, count: int, tolerance: float | None, shape: str) -> tuple[ZoneMap, Objects]:
        """Equal zones, and for each a polygon that holds all its rows whole."""
        return partition_parts(self, count, tolerance, Options(space=self.space, shape=shape))
