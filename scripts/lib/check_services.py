"""Fetches one known gauge from each agency, through a cache that is then thrown away."""

from __future__ import annotations

import argparse
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from baseflow_mapper import core
from baseflow_mapper.core.daily.units import KM2_PER_SQMI
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.catalogue import AGENCIES
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.download.reader import AgencyReader
from baseflow_mapper.core.sources.download.search import Search

# Long records, so that paging is tried too. With each, a year by which it had begun.
KNOWN = {
    "usgs": ("01013500", 1930),
    "canada": ("05BB001", 1911),
    "france": ("K447001001", 1900),
    "uk": ("39001", 1883),
    "australia": ("410730", 1963),
}


def check(reader: AgencyReader) -> str:
    """What was found. Raises BaseflowError if that is not the gauge's whole record."""
    site, first_year = KNOWN[reader.agency.name]
    monitor = Monitor(warn=print, waiting=print)
    ((_, record),) = reader.records([site], None, None, monitor)
    if isinstance(record, str):
        raise core.BaseflowError(record)
    values = core.analyse(record, core.Settings(unit="m3/s")).attributes
    if values["bfi"] is None:
        raise core.BaseflowError(values["bf_status"])
    area = f"{record.area_sqmi * KM2_PER_SQMI:,.0f} km2" if record.area_sqmi else "no area"
    found = (
        f"{site} {record.name}, {area}, {values['date_first']} to {values['date_last']}, "
        f"{values['n_days']:,} days, mean {values['q_mean']:.3g} m3/s, BFI {values['bfi']:.2f}"
    )
    if int(values["date_first"][:4]) > first_year:
        raise core.BaseflowError(f"{found}. It should begin by {first_year}.")
    x, y = record.position or (0, 0)
    near = reader.find_gauges(Search(bbox=(x - 0.2, y - 0.2, x + 0.2, y + 0.2)), monitor)
    if site not in (gauge.site_no for gauge in near):
        raise core.BaseflowError(f"{found}. A search around it does not find it.")
    return f"{found}; a search around it finds {len(near)}"


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(prog="scripts/check-services", description=__doc__)
    parser.add_argument("agencies", nargs="*", help=f"of {', '.join(AGENCIES)}; all if none")
    parser.add_argument("--accept-terms", action="store_true", help="those of the UK archive")
    options = parser.parse_args(arguments)
    if unknown := set(options.agencies) - AGENCIES.keys():
        parser.error(f"there is no agency {unknown.pop()}")
    failures = 0
    for agency in map(AGENCIES.__getitem__, options.agencies or AGENCIES):
        if (terms := agency.server.terms) and not options.accept_terms:
            print(f"{agency.name}: skipped. Read {terms.url} and add --accept-terms.")
            continue
        with tempfile.TemporaryDirectory() as home:
            reader = AgencyReader(agency, Path(home), Connection(accepts_terms=True))
            try:
                print(f"{agency.name}: ok. {check(reader)}")
            except core.BaseflowError as error:
                print(f"{agency.name}: FAILED. {error}")
                failures += 1
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
