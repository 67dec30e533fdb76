import pytest

from relbdd.sweep import shape


@pytest.fixture(params=["as usual", "chains among pieces"])
def any_chains(request, monkeypatch):
    """Brute force cannot reach the size at which a path beside other pieces becomes a chain."""
    if request.param != "as usual":
        monkeypatch.setattr(shape, "_LARGEST_PIECE", 2)
