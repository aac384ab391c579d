"""The script for the live services, on the stand-ins alone."""

from baseflow_mapper.core.sources.catalogue import AGENCIES
from scripts.lib.check_services import KNOWN, main
from tests.support.agencies.world import river


def test_it_reports_each_agency_and_asks_the_uk_only_with_consent(world, capsys):
    for agency, (site, year) in KNOWN.items():
        world.add(agency, site, river(400, start=f"{year}-01-01"))
    assert main([]) == 0
    assert "uk" not in world.asked and "uk: skipped" in capsys.readouterr().out
    assert main(["--accept-terms"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.partition(".")[0] for line in lines] == [f"{name}: ok" for name in AGENCIES]
    assert all(f"400 days, mean {river(400).mean():.3g} m3/s" in line for line in lines)


def test_it_fails_on_an_outage_and_on_a_record_that_begins_too_late(world, capsys):
    world["canada"].fault = lambda request: 503
    world.add("france", KNOWN["france"][0], river(400))
    assert main(["canada", "france"]) == 1
    canada, france = capsys.readouterr().out.splitlines()
    assert "FAILED" in canada and "503" in canada and "should begin by 1900" in france
