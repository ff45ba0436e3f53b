import os

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

import ter_xl
from tests.helpers import SAMPLES

# The folders and files of --quick.
QUICK = {"rules", "template", "analysis", "test_numbers", "test_figures", "test_frozen", "test_imports"}

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("TER_XL_EXAMPLES", "40")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# A fault of our own must fail a test, not become a problem report.
os.environ["TER_XL_DEBUG"] = "1"


@pytest.fixture(scope="session")
def sample_results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    return {path.stem: ter_xl.run(path, folder, pdf=True, docx=True) for path in SAMPLES}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Run only the quick tests of the main job.")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        items[:] = filter(is_quick, items)


def is_quick(item):
    is_of_main_job = item.path.parent.name in QUICK or item.path.stem in QUICK
    is_slow = is_hypothesis_test(item.obj) or "sample_results" in item.fixturenames
    return is_of_main_job and not is_slow
