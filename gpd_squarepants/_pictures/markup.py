"""Put users' text on a web page, where it must stay text."""

import html
import re
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd

from gpd_squarepants.typing import Fields

_MOST_FIELDS = 12
_LONGEST_TEXT = 200

# The page passes through Jinja and JavaScript templates, which give these a meaning.
_INERT = {ord(character): f"&#{ord(character)};" for character in "{}`$\\"}

_LINK = re.compile(r"""<a\s[^>]*?href=["'](https?://[^"']*)["'][^>]*>([^<]*)</a>""", re.IGNORECASE)


def text(value: Hashable, longest: int = _LONGEST_TEXT) -> str:
    shown = f"{value:.10g}" if isinstance(value, float) else str(value)
    if len(shown) > longest:
        shown = shown[:longest] + "…"
    return html.escape(shown).translate(_INERT)


def credit(attr: str) -> str:
    """A tile provider's attribution: text, with its entities and its web links."""
    pieces = [text(html.unescape(piece), len(piece)) for piece in _LINK.split(attr)]
    links = (
        f"<a href='{url}'>{words}</a>"
        for url, words in zip(pieces[1::3], pieces[2::3], strict=True)
    )
    return "".join(before + next(links, "") for before in pieces[::3])


def tips(table: pd.DataFrame, index_name: str | None) -> list[str]:
    """The fields of each row, after its index label if that has a name to go by."""
    names = [text(name) for name in (table.index.name or index_name, *table.columns)]
    first_field = 1 if index_name is None else 0
    lines = []
    for row in table.itertuples(name=None):
        fields = [f"<b>{name}</b> {text(value)}" for name, value in zip(names, row, strict=True)]
        lines.append("<br>".join(fields[first_field:]))
    return lines


def chosen_columns(data: pd.DataFrame, choice: Fields, option: str) -> pd.DataFrame:
    if isinstance(choice, bool) or choice is None:
        return data.iloc[:, : _MOST_FIELDS if choice else 0]
    if isinstance(choice, int | np.integer):
        return data.iloc[:, : int(choice)]
    if isinstance(choice, str):
        choice = [choice]
    names = list(choice) if isinstance(choice, Iterable) else np.asarray(choice).tolist()
    if unknown := [name for name in names if name not in data.columns]:
        raise ValueError(
            f"{option} names {unknown}, which the frame lacks. It has {data.columns.tolist()}."
        )
    return data[names]


def legend(title: str, entries: list[tuple[str, str]]) -> str:
    """A box of (colour, words) lines, for a corner of the map."""
    lines = "".join(
        f'<div style="white-space:pre"><span style="color:{colour}">&#9632;</span> '
        f"{text(words)}</div>"
        for colour, words in entries
    )
    return (
        '<div style="position:absolute;right:10px;bottom:28px;z-index:999;padding:6px 10px;'
        'background:#fffe;border-radius:4px;font:12px sans-serif">'
        f"<b>{text(title)}</b>{lines}</div>"
    )


def caption(
    words: str, colour: str, bounds: Sequence[float] | None, *, is_heading: bool = False
) -> str:
    """Words centred on a point. They show only at zooms at which they fit within the `bounds`."""
    room = "" if bounds is None else f' data-bounds="{",".join(map(repr, bounds))}"'
    return (
        f'<span class="sqp-caption"{room} style="position:absolute;'
        "transform:translate(-50%,-50%);white-space:pre;text-align:center;pointer-events:none;"
        f"color:{colour};font:bold {14 if is_heading else 11}px sans-serif;"
        'text-shadow:0 0 2px #fff,0 0 2px #fff,0 0 3px #fff">'
        f"{text(words)}</span>"
    )


def thinning(map_name: str) -> str:
    """A script that hides each caption that has no room, or would cover an earlier one."""
    return """<script>addEventListener("load", () => {
  const fits = (span, box) => {
    if (!span.dataset.bounds) return true;
    const [west, south, east, north] = span.dataset.bounds.split(",").map(Number);
    const room = MAP.project([south, east]).subtract(MAP.project([north, west]));
    return box.width * box.height < room.x * room.y / 2;
  };
  const thin = () => {
    const spans = [...MAP.getContainer().querySelectorAll(".sqp-caption")];
    const boxes = spans.map(span => span.getBoundingClientRect());
    const shown = [];
    spans.forEach((span, i) => {
      const a = boxes[i];
      const covers = b =>
        a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      const hasRoom = fits(span, a) && !shown.some(covers);
      if (hasRoom) shown.push(a);
      span.style.visibility = hasRoom ? "visible" : "hidden";
    });
  };
  MAP.on("zoomend overlayadd", thin);
  thin();
});</script>""".replace("MAP", map_name)
