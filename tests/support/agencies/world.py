"""All five stand-ins at once."""

from contextlib import ExitStack, contextmanager

from baseflow_mapper.core.daily.units import CFS, KM2_PER_SQMI, factor
from baseflow_mapper.core.sources.catalogue import AGENCIES
from tests.support.agencies.australia import AustraliaStandIn
from tests.support.agencies.canada import CanadaStandIn
from tests.support.agencies.france import FranceStandIn
from tests.support.agencies.uk import UkStandIn
from tests.support.rivers import storms
from tests.support.standin import StandIn

STAND_INS = {
    "usgs": StandIn,
    "canada": CanadaStandIn,
    "france": FranceStandIn,
    "uk": UkStandIn,
    "australia": AustraliaStandIn,
}
_IDS = {
    "usgs": "0100{:04}",
    "canada": "05BB{:03}",
    "france": "K447{:04}01",
    "uk": "39{:03}",
    "australia": "410{:03}",
}


def site_of(agency, number=1):
    return _IDS[agency].format(number)


def river(days=1200, seed=1, start="2000-10-01"):
    """In m³/s, and in whole litres, which every service can hold."""
    return (storms(days, seed, start) / 100).round(3)


class World(dict):
    """The stand-ins by agency."""

    def add(self, agency, site, flow, area=130.0, **about):
        """Flows in m³/s and the area in km², whatever the agency."""
        if agency == "usgs":
            flow, area = flow * factor("m3/s", CFS), area and area / KM2_PER_SQMI
        return self[agency].add(site, flow, area=area, **about)

    @property
    def environment(self):
        return {AGENCIES[name].server.variable: server.url for name, server in self.items()}

    @property
    def asked(self):
        return [name for name, server in self.items() if server.requests]


@contextmanager
def serve_world():
    with ExitStack() as stack:
        yield World({name: stack.enter_context(kind()) for name, kind in STAND_INS.items()})
