"""The report's table of a layer of estimates."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...core.monitor import Monitor
from ...core.regional.flow_fields import STEMS, estimated_fields
from ...core.topics.catalogue import FIELDS
from ...i18n import tr
from ..figures import Units, figure
from ..report.figures import MOST_LISTED, cut_note
from ..study.kind import Listing
from ..study.snapshot import Member, Snapshot

_AT_A_GAUGE = tr("Where there is a gauge, prefer its measurement: the estimate rests on it too.")


def estimates_listing(layer: QgsVectorLayer, units: Units) -> Listing:
    """The places without a gauge come first. Each flow has a row under its place."""
    places = Snapshot(layer).members(Monitor())
    places = sorted(places, key=lambda place: place["est_gauge"] is not None)[:MOST_LISTED]
    names = layer.fields().names()
    own = "est_flow" if "est_flow" in names else "est_bfi"
    estimated = [(own, "est_lo", "est_hi", "est_ratio")]
    of_flows = ([field.name for field in estimated_fields(name).values()] for name in STEMS)
    estimated += [(a, b, c, d) for a, b, c, d in of_flows if a in names]
    headings = tr("Estimate"), tr("90% interval"), tr("Area ratio"), tr("Measured")
    rows, notes = [["", tr("Place"), "", *headings]], []
    for number, place in enumerate(places, start=1):
        about = _about(place, units)
        for line, fields in enumerate(estimated):
            label = layer.attributeDisplayName(layer.fields().lookupField(fields[0]))
            label, factor = _shown(label.replace(tr(", estimated"), ""), units)
            kind = "bfi" if fields[0] == "est_bfi" else ""
            estimate, low, high, ratio, measured = (
                ""
                if (value := name and place[name]) in (None, "")
                else figure(value * factor, kind)
                for name in (*fields, "" if line else "est_gauge")
            )
            mark = f"{number}{'*' * bool(place['est_warn'])}"  # on each row, for a page may end
            said = about[line] if line < len(about) and len(estimated) > 1 else ""
            said = ", ".join(about[:2]) if len(estimated) == 1 else said
            interval = low and tr("{0} to {1}").format(low, high)
            rows.append([mark, said, label, estimate or "–", interval, ratio, measured])
        source = place["est_by"] and tr("Area ratio from {0}.").format(place["est_by"])
        if remarks := " ".join(filter(None, (place["est_warn"], source))):
            notes.append(f"{mark} {remarks}")
    notes += [_AT_A_GAUGE] * any(row[-1] for row in rows[1:])
    widths = [9, 57, 38, 16, 28, 16, 16]
    filled = [n for n in range(len(widths)) if any(row[n] for row in rows[1:])]
    widths[1] += sum(widths) - sum(widths[n] for n in filled)
    return Listing(
        [[row[n] for n in filled] for row in rows],
        [widths[n] for n in filled],
        range(3, len(filled)),
        notes + cut_note(layer.featureCount()),
    )


def _about(place: Member, units: Units) -> list[str]:
    position = "{1:.3f}, {0:.3f}".format(*place.position) if place.position else ""
    area = place["est_km2"] and units.in_words(f"{place['est_km2']:,.1f} km²")
    return [text for text in (place.title, position, area) if text]


def _shown(label: str, units: Units) -> tuple[str, float]:
    """Recharge is stored in millimetres."""
    stored = FIELDS["rch_mm_yr"].unit
    shown, factor = units.shown(stored)
    return (label.replace(stored, shown), factor) if stored in label else (label, 1.0)
