import importlib.util
import ipaddress
import os
import socket
import time

import pytest
from hypothesis import HealthCheck, settings

from baseflow_mapper.core.regional.streamcat import STREAMCAT
from baseflow_mapper.core.sources.catalogue import AGENCIES
from baseflow_mapper.core.sources.download import client
from scripts.lib.launch import NOWHERE
from tests.support.agencies.world import serve_world
from tests.support.basins import BasinStandIn
from tests.support.standin import StandIn
from tests.support.streamcat import StreamCatStandIn

# The core is also tested in Pythons without QGIS.
pytest_plugins = ["tests.support.fixtures"] if importlib.util.find_spec("pytest_qgis") else []

os.environ["PROJ_NETWORK"] = "OFF"  # conda lets PROJ download grids, past the guard below
os.environ["QT_NO_GUI_THREADPOOL"] = "1"  # a forked test would wait for threads that it lacks

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    for item in items:
        quick = item.get_closest_marker("slow_except")
        if quick and not item.callspec.id.startswith(quick.args):
            item.add_marker(pytest.mark.slow)


def _is_loopback(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host in ("localhost", None)


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch, tmp_path):
    """Fails any test that looks up or connects to another machine, even on a thread."""
    attempts = []

    def guarded(original, host_of):
        def call(*args, **kwargs):
            host = host_of(args)
            if not _is_loopback(host.decode() if isinstance(host, bytes) else host):
                attempts.append(host)
                raise OSError(f"A test tried to reach {host}")
            return original(*args, **kwargs)

        return call

    def peer(args):
        return args[1][0] if isinstance(args[1], tuple) else None

    monkeypatch.setattr(socket, "getaddrinfo", guarded(socket.getaddrinfo, lambda args: args[0]))
    monkeypatch.setattr(socket.socket, "connect", guarded(socket.socket.connect, peer))
    for name in [n for n in os.environ if n.lower().endswith("_proxy") or n == "API_USGS_PAT"]:
        monkeypatch.delenv(name)
    for agency in AGENCIES.values():
        monkeypatch.setenv(agency.server.variable, NOWHERE)
    for service in ("NLDI", "STREAMCAT"):
        monkeypatch.setenv(f"BASEFLOW_MAPPER_{service}_URL", NOWHERE)
    monkeypatch.setenv("BASEFLOW_MAPPER_HOME", str(tmp_path / "home"))
    yield
    assert not attempts


@pytest.fixture
def usgs(monkeypatch):
    with StandIn() as server:
        monkeypatch.setenv("BASEFLOW_MAPPER_USGS_URL", server.url)
        yield server


@pytest.fixture
def nldi(monkeypatch):
    with BasinStandIn() as server:
        monkeypatch.setenv("BASEFLOW_MAPPER_NLDI_URL", server.url)
        yield server


@pytest.fixture
def streamcat(monkeypatch):
    monkeypatch.setattr(client, "RETRY_SECONDS", 0)
    monkeypatch.setattr(STREAMCAT.pace, "seconds", 0)
    with StreamCatStandIn() as server:
        monkeypatch.setenv(STREAMCAT.variable, server.url)
        yield server


@pytest.fixture
def world(monkeypatch):
    """A stand-in for every agency. They are asked without pauses."""
    monkeypatch.setattr(client, "RETRY_SECONDS", 0)
    for agency in AGENCIES.values():
        monkeypatch.setattr(agency.server.pace, "seconds", 0)
    with serve_world() as servers:
        for variable, url in servers.environment.items():
            monkeypatch.setenv(variable, url)
        yield servers


@pytest.fixture
def go_on(monkeypatch):
    """Moves the clock on by some days."""

    def go_on(days):
        now = time.time
        monkeypatch.setattr(time, "time", lambda: now() + days * 86_400)

    return go_on
