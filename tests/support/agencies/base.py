"""What the stand-ins share. Faults are as for USGS's."""

from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

from tests.support.standin import Request, StandIn


@dataclass
class Station:
    site: str
    flow: pd.Series  # in m³/s; NaN is a row without a flow, and an absent day has no row
    name: str = "Made-up River"
    position: tuple | None = None
    area: float | None = 130.0  # km²
    is_open: bool = True
    codes: dict = field(default_factory=dict)  # the agency's own, by date
    about: dict = field(default_factory=dict)  # further fields of the agency's

    def days(self, first="0", last="9"):
        dates = self.flow.index.strftime("%Y-%m-%d")
        flows = (None if flow != flow else flow for flow in self.flow.tolist())
        return [(d, flow) for d, flow in zip(dates, flows, strict=True) if first <= d <= last]


class AgencyStandIn(StandIn):
    somewhere = (0, 0)
    error_body = b"<html><body><p>Service unavailable</p></body></html>", "text/html"

    def add(self, site, flow, **about):
        self.series.append(Station(site, flow, **{"position": self.somewhere} | about))
        return self.series[-1]

    def request(self, target, headers, body):
        address = urlsplit(target)
        query = dict(parse_qsl(address.query, keep_blank_values=True))
        collection, sites = self.subject(address.path, query)
        return Request(collection, query, sites, 1, headers, target)

    def subject(self, path, query):
        """What is asked for, "daily" for flows; and of which sites."""
        raise NotImplementedError


def is_within(position, box):
    west, south, east, north = map(float, box.split(","))
    return bool(position) and west <= position[0] <= east and south <= position[1] <= north
