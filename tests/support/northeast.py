"""The 102 north-east gauges, served by the stand-ins. Their outlines are made up."""

from contextlib import contextmanager

from tests.support.agencies.world import river, serve_world
from tests.support.basins import BasinStandIn, circle
from tests.support.shared import northeast


@contextmanager
def serve_northeast():
    """Gives the environment variables that lead the plugin to them."""
    gauges, flows = northeast()
    with serve_world() as world, BasinStandIn() as nldi:
        usgs = world["usgs"]
        world.add("canada", "09AB001", river(9), position=(-135, 60.7))  # far out of the view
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
        yield world.environment | {"BASEFLOW_MAPPER_NLDI_URL": nldi.url}
