import pytest


@pytest.fixture(autouse=True)
def _with_the_full_package(full_package, monkeypatch):
    import matplotlib.pyplot as plt  # noqa: PLC0415

    from saddle._running._command import _interrupts  # noqa: PLC0415

    monkeypatch.setattr(_interrupts, "last", -1e9)
    plt.switch_backend("agg")
    yield
    plt.close("all")
