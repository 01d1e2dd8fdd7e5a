"""The repr of a result, and what it must say about a distorted map."""

import html

from squarepants._runtime.messages import warn
from squarepants._spaces.sites import Sites

_MOST_DISTORTION = 0.05


class Summarised:
    """Shows the facts of `_summary`, as text and in a notebook."""

    _title: str

    def _summary(self) -> dict[str, str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        facts = ", ".join(f"{name} {value}" for name, value in self._summary().items())
        return f"<{self._title}: {facts}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{name}</th><td>{html.escape(value)}</td></tr>"
            for name, value in self._summary().items()
        )
        return f"<table><caption>{self._title}</caption>{rows}</table>"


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
