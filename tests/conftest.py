import os

import pytest
from hypothesis import HealthCheck, settings

import ter_xl
from tests.helpers import SAMPLES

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
