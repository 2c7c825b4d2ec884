"""`make test` runs everything quick. `make validate` passes --full, for full sizes and the long tests."""

import os

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("MPLBACKEND", "agg")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run the evidence at full size, and the long tests")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--full"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


@pytest.fixture(scope="session")
def full(request):
    return request.config.getoption("--full")


@pytest.fixture
def record_figure(record_property):
    """Keep a measured figure, for `make validate` to list at its end."""
    return lambda text: record_property("figure", text)


def pytest_terminal_summary(terminalreporter, config):
    if config.getoption("--full"):
        reports = sorted(terminalreporter.getreports("passed"), key=lambda report: report.nodeid)
        for report in reports:
            for _, text in report.user_properties:
                terminalreporter.write_line(f"{report.head_line}: {text}")
