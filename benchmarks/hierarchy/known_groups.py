"""Generated points in the plane whose groups are known. Labels count from 1, and 0 is noise."""

import numpy as np


def _between(random, least, most):
    """A whole number, spread evenly over the orders of magnitude."""
    return round(np.exp(random.uniform(np.log(least), np.log(most))))


def _polar(radius, angle):
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _turned(points, angle):
    return points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def _sizes(random, n, k, spread):
    """About n in all, with the largest up to `spread` times the smallest."""
    shares = spread ** random.random(k)
    return np.maximum(n * shares / shares.sum(), 15).astype(int)


def _centres(random, radii):
    """Centres of discs that are packed closely but do not overlap."""
    centres, side = np.zeros((1, 2)), radii[0]
    while len(centres) < len(radii):
        candidate, placed = random.uniform(-side, side, 2), len(centres)
        if (np.hypot(*(centres - candidate).T) >= radii[:placed] + radii[placed]).all():
            centres = np.vstack([centres, candidate])
        else:
            side *= 1.002
    return centres


def _gaussians(random, sizes, widths, room):
    centres = _centres(random, widths * room)
    return [random.normal(c, w, (m, 2)) for c, w, m in zip(centres, widths, sizes, strict=True)]


def blobs(random, n):
    k = _between(random, 2, 12)
    widths = 4 ** random.random(k)
    return _gaussians(random, _sizes(random, n, k, 10), widths, random.uniform(2.5, 4))


def many_blobs(random, n):
    k = _between(random, 15, 100)
    widths = 1.5 ** random.random(k)
    return _gaussians(random, _sizes(random, max(n, 40 * k), k, 2), widths, random.uniform(2, 3.5))


def overlapping(random, n):
    k = _between(random, 2, 15)
    widths = 1.5 ** random.random(k)
    return _gaussians(random, _sizes(random, n, k, 2), widths, random.uniform(1.5, 2.2))


def ellipses(random, n):
    k = _between(random, 2, 8)
    centres = _centres(random, np.full(k, random.uniform(1.8, 3)))
    return [
        centre
        + _turned(random.normal(0, (1, random.uniform(0.1, 0.6)), (m, 2)), 7 * random.random())
        for centre, m in zip(centres, _sizes(random, n, k, 4), strict=True)
    ]


def rings(random, n):
    k, blur = random.integers(2, 5), random.uniform(0.02, 0.13)
    radii = np.arange(k) + random.choice([0, 0.5, 1])
    sizes = _sizes(random, max(n, 150 * k), k, 2)
    return [
        _polar(random.normal(radius, blur, m), random.uniform(0, 2 * np.pi, m))
        for radius, m in zip(radii, sizes, strict=True)
    ]


def moons(random, n):
    blur = random.uniform(0.03, 0.13)
    upper, lower = (
        _polar(1, random.uniform(0, np.pi, m)) + random.normal(0, blur, (m, 2))
        for m in _sizes(random, max(n, 200), 2, 4)
    )
    return [upper, (1, 0.5) - lower]


def spirals(random, n):
    k, turns = random.integers(2, 5), random.uniform(1, 2)
    m, blur = max(n // k, 100), random.uniform(0, 0.08) / k
    steps = np.linspace(0, 1, m) if m < 300 else random.random(m)
    along = 0.25 + turns * steps ** random.uniform(0.6, 1)
    return [
        _polar(along, 2 * np.pi * (along + arm / k)) + random.normal(0, blur, (m, 2))
        for arm in range(k)
    ]


def lines(random, n):
    k, length, blur = random.integers(2, 7), random.uniform(3, 12), random.uniform(0.01, 0.15)
    return [
        np.column_stack([random.uniform(0, length, m), random.normal(row, blur, m)])
        for row, m in enumerate(_sizes(random, max(n, 120 * k), k, 2))
    ]


def discs(random, n):
    """Of one even density, and nearly touching."""
    k = _between(random, 2, 9)
    sizes = _sizes(random, n, k, 8)
    radii = np.sqrt(sizes)
    return [
        centre + _polar(radius * np.sqrt(random.random(m)), random.uniform(0, 2 * np.pi, m))
        for centre, radius, m in zip(_centres(random, radii + 1), radii, sizes, strict=True)
    ]


def lattices(random, n):
    k = _between(random, 2, 8)
    sides = np.sqrt(_sizes(random, n, k, 6)).astype(int) + 1
    starts = np.cumsum(sides + random.uniform(0.7, 3)) - sides
    return [
        np.indices((side, side)).reshape(2, -1).T + np.array([start, 0])
        for side, start in zip(sides, starts, strict=True)
    ]


def heavy_tails(random, n):
    k = _between(random, 2, 10)
    centres = _centres(random, np.full(k, random.uniform(3, 6)))
    sizes = _sizes(random, n, k, 5)
    return [c + random.standard_t(3, (m, 2)) for c, m in zip(centres, sizes, strict=True)]


def mixed(random, n):
    """Blobs, arcs and bars, side by side."""
    k, groups = random.integers(3, 9), []
    for centre, m in zip(_centres(random, np.ones(k)), _sizes(random, n, k, 4), strict=True):
        blob = random.normal(0, random.uniform(0.1, 0.35), (m, 2))
        arc = _polar(random.normal(0.8, 0.04, m), random.uniform(0, 4, m))
        bar = random.uniform(-1, 1, (m, 2)) * (0.9, 0.2)
        groups.append(centre + _turned([blob, arc, bar][random.integers(3)], 7 * random.random()))
    return groups


def rounded(random, n):
    """Blobs on a coarse grid, so that many rows coincide."""
    return [np.round(group) for group in blobs(random, n)]


FAMILIES = (
    blobs,
    many_blobs,
    overlapping,
    ellipses,
    rings,
    moons,
    spirals,
    lines,
    discs,
    lattices,
    heavy_tails,
    mixed,
    rounded,
)


def generate(family, seed):
    """Points and labels. A third of the seeds add even noise, and a third a few far outliers."""
    random = np.random.default_rng([seed, FAMILIES.index(family)])
    groups = family(random, _between(random, 100, 10_000))
    points = np.concatenate(groups)
    low, high = points.min(axis=0), points.max(axis=0)
    noise = np.empty((0, 2))
    if seed % 3 == 1:
        noise = random.uniform(low, high, (int(len(points) * random.uniform(0.02, 0.12)), 2))
    elif seed % 3 == 2:
        count, extent = random.integers(1, 9), (high - low).max()
        away = _polar(extent * random.uniform(1, 5, count), random.uniform(0, 2 * np.pi, count))
        noise = (low + high) / 2 + away
    parts = [noise, *groups]
    return np.concatenate(parts), np.repeat(np.arange(len(parts)), [len(part) for part in parts])
