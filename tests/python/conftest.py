import warnings

import pytest

import saddle


@pytest.fixture(autouse=True)
def _with_the_full_package(full_package, monkeypatch):
    import matplotlib.pyplot as plt  # noqa: PLC0415

    from saddle_games._running._command import _interrupts  # noqa: PLC0415

    monkeypatch.setattr(_interrupts, "last", -1e9)
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture
def warned():
    """Returns the caveats that have been issued since its last call, as one text."""

    def take():
        texts = [str(each.message) for each in caught if each.category is saddle.SaddleWarning]
        caught.clear()
        return "\n".join(texts)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", saddle.SaddleWarning)
        yield take
