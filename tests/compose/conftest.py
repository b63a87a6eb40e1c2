import pytest

from harness import ROOT, run


@pytest.fixture(scope="session")
def base_image():
    return run(ROOT / "scripts" / "base-image", timeout=900).stdout.strip()
