"""The 102 north-east gauges, served by the stand-ins. Their outlines are made up."""

from contextlib import contextmanager

from tests.support.basins import BasinStandIn, circle
from tests.support.shared import northeast
from tests.support.standin import StandIn


@contextmanager
def serve_northeast():
    """Gives the environment variables that lead the plugin to them."""
    gauges, flows = northeast()
    with StandIn() as usgs, BasinStandIn() as nldi:
        for site, row in gauges.iterrows():
            usgs.add(
                site,
                flows[site].dropna(),
                name=row["name"],
                position=(row["lon"], row["lat"]),
                area=row["area_sqmi"],
                huc=f"{row['huc02']:02}",
            )
            nldi.outlines[site] = circle(row["lon"], row["lat"], row["camels_area_km2"])
        yield {"BASEFLOW_MAPPER_USGS_URL": usgs.url, "BASEFLOW_MAPPER_NLDI_URL": nldi.url}
