import sys

import pytest

import squarepants
from squarepants import _adapter_api

from samples import frame, uniform


def test_progress_is_shown_only_on_request(capsys):
    squarepants.pants(uniform(50))
    assert "curves" not in capsys.readouterr().err
    squarepants.pants(uniform(50), progress=True)
    assert "curves: 100%" in capsys.readouterr().err


def test_a_missing_extra_gives_its_command(monkeypatch):
    import gpd_squarepants  # noqa: F401

    monkeypatch.setitem(sys.modules, "folium", None)
    monkeypatch.delitem(sys.modules, "gpd_squarepants._pictures.webmap", raising=False)
    with pytest.raises(ImportError, match=r'pip install "squarepants\[maps\]"'):
        frame().sqp.explore()


def test_the_adapters_have_a_narrow_door():
    assert len(_adapter_api.__all__) <= 35
