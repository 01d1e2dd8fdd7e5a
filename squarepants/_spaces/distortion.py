"""What results must say about a map whose lengths are not those on the ground."""

from squarepants._runtime.messages import warn
from squarepants._spaces.sites import Sites

_MOST_DISTORTION = 0.05


def scale_facts(factor: float) -> dict[str, str]:
    if abs(factor - 1) <= _MOST_DISTORTION:
        return {}
    return {"map scale": f"up to {factor:.2f} times ground lengths"}


def warn_of_scale(sites: Sites | None, **lengths: float | None) -> None:
    """Warn of each length that is given in the unit of a distorted map."""
    for name, length in lengths.items():
        if length and sites is not None and scale_facts(factor := sites.distortion()):
            warn(
                f"Lengths in {sites.datum.crs.name} are up to {factor:.2f} times those on the "
                f"ground here, so {name}={length:g} is about {length / factor:,.4g} on the ground. "
                "Use to_crs(4326), or to_crs(gdf.estimate_utm_crs()), for true metres."
            )
