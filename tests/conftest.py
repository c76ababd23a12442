import pytest
import support  # noqa: F401 - loads the package gravmag
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--repeats", type=int, default=1, help="how often each algorithm is run from its dialog")


@pytest.fixture(autouse=True)
def qgis(request):
    """Real QGIS with an empty project, for the test modules that use it."""
    if "gis" not in vars(request.module):
        yield
        return
    from qgis.core import QgsProject

    request.module.gis.start()
    yield
    QgsProject.instance().clear()
