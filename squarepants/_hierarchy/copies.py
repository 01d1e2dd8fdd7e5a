"""Sites in groups. A site whose rows are in several groups has a *copy* in each of them."""

from typing import NamedTuple

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._validation.grouping import Grouping


class Copies(NamedTuple):
    """They are in the order of their sites, so that if no site has two, they are the sites."""

    site_of: Ints
    of_rows: Ints  # each row's copy
    levels: list[Ints]  # each copy's group, counted from 0, at each level from coarse to fine


def copies_in(grouping: Grouping | None, site_of_row: Ints) -> Copies:
    """The rows that have no group at some level form one more, within their group above."""
    if grouping is None:
        sites = np.arange(site_of_row.max() + 1, dtype=np.int64)
        return Copies(sites, site_of_row, [np.zeros_like(sites)])
    levels = [np.zeros(len(site_of_row), np.int64)]
    for group_of in grouping.of_rows:
        levels.append(intersected(levels[-1], group_of))
    of_rows = intersected(site_of_row, levels[-1])
    some_row = np.empty(of_rows.max(initial=-1) + 1, np.int64)
    some_row[of_rows] = np.arange(len(of_rows), dtype=np.int64)
    return Copies(site_of_row[some_row], of_rows, [level[some_row] for level in levels])


def intersected(coarse: Ints, fine: Ints) -> Ints:
    """A label from 0 for each pair of labels that occurs, in their order."""
    return np.unique(coarse * (fine.max(initial=0) + 1) + fine, return_inverse=True)[1]
