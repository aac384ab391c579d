"""The table under a further map: its estimates, or its clear changes."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsVectorLayer

from ...core.monitor import Monitor
from ...core.regional.periods import FALL, RISE
from ...i18n import tr
from ..regional.snapshot import Member, Snapshot
from .figures import figure
from .pages import Pages

_MOST_ROWS = 200


def list_estimates(pages: Pages, layer: QgsVectorLayer) -> Iterator[None]:
    places = Snapshot(layer, sorted(layer.allFeatureIds())[:_MOST_ROWS]).members(Monitor())
    rows = [
        [
            "",
            tr("Place"),
            tr("Latitude"),
            tr("Longitude"),
            tr("Estimated BFI"),
            tr("90% interval"),
            tr("Warning"),
        ]
    ]
    for number, place in enumerate(places, start=1):
        lon, lat = (f"{degrees:.3f}" for degrees in place.position) if place.position else ("", "")
        estimate, low, high = (
            figure(place[name], "bfi") for name in ("est_bfi", "est_lo", "est_hi")
        )
        warned = tr("see below") if place["est_warn"] else ""
        rows.append([str(number), place.title, lat, lon, estimate, f"{low} to {high}", warned])
    yield from pages.table(rows, (9, 65, 18, 20, 24, 24, 20), range(2, 7))
    for number, place in enumerate(places, start=1):
        if place["est_warn"]:
            pages.paragraph(f"{number}. {place['est_warn']}", 7.5, gap=0.5)
    _say_if_cut(pages, layer.featureCount())


def list_clear_changes(pages: Pages, layer: QgsVectorLayer) -> Iterator[None]:
    gauges = Snapshot(layer).members(Monitor())
    changed = sorted(
        (g for g in gauges if g["bfi_change"] in (RISE, FALL)), key=_size, reverse=True
    )
    rows = [[tr("Clear changes"), tr("Quality"), tr("Period 1"), tr("Period 2"), tr("Change"), "p"]]
    for gauge in changed[:_MOST_ROWS]:
        indices = (f"{gauge[name]:.3f}" for name in ("bfi_1", "bfi_2"))
        change, p = f"{gauge['d_bfi']:+.3f}", figure(gauge["rank_p"], "bfi_p")
        rows.append([gauge.title, gauge["bf_quality"] or "", *indices, change, p])
    yield from pages.table(rows, (100, *[16] * 5), range(2, 6))
    _say_if_cut(pages, len(changed))


def _size(gauge: Member) -> float:
    return float(abs(gauge["d_bfi"]))


def _say_if_cut(pages: Pages, count: int) -> None:
    if count > _MOST_ROWS:
        pages.paragraph(
            tr("These are the first {0} of {1:,}. The layer has all.").format(_MOST_ROWS, count)
        )
