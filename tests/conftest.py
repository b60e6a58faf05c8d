import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Test processes already fill the cores, and BLAS threads would only fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

NO_CCX = "ccx is not installed: `apt-get install calculix-ccx`, or set FE_BRIDGE_CCX"


def pytest_runtest_setup(item):
    if item.get_closest_marker("ccx"):
        from fe_bridge.solvers.calculix import find_ccx

        if find_ccx() is None:
            (pytest.fail if os.environ.get("FE_BRIDGE_REQUIRE_CCX") else pytest.skip)(NO_CCX)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["FE_BRIDGE_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def samples():
    """The folder of third-party sample files, which is not part of the project."""
    folder = Path(os.environ.get("FE_BRIDGE_SAMPLES", Path(__file__).parents[2] / "shared" / "samples"))
    if not folder.is_dir():
        pytest.skip("no third-party sample files: set FE_BRIDGE_SAMPLES to their folder")
    return folder
