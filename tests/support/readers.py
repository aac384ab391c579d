from functools import partial

from baseflow_mapper.core.daily.units import factor
from baseflow_mapper.core.monitor import Monitor
from baseflow_mapper.core.sources.catalogue import AGENCIES
from baseflow_mapper.core.sources.download.connection import Connection
from baseflow_mapper.core.sources.download.reader import AgencyReader
from baseflow_mapper.core.sources.usgs.agency import USGS

usgs_reader = partial(AgencyReader, USGS)


def reader_of(agency, home, retries=0, timeout=180, **options):
    connection = Connection(retries=retries, timeout=timeout, accepts_terms=True)
    return AgencyReader(AGENCIES[agency], home, connection, **options)


def record_of(reader, site, start=None, end=None, monitor=None):
    """Or the reason why there is none."""
    ((_, record),) = reader.records([reader.site_key(site)], start, end, monitor or Monitor())
    return record


def in_cumecs(record):
    """The days that have a flow."""
    return record.flow.dropna() * factor(record.unit, "m3/s")
