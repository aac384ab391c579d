"""A layer's fields by topic, for the feature form and for lists of fields."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...core.declare.fields import EXCLUDE, NOTES, RESULT_SITE, RUN, SITE_NO, STATUS
from ...core.topics.catalogue import TOPICS
from ...i18n import tr
from .features import name_field
from .ownership import our_fields

THEIRS = tr("The layer's own")
_OF_THE_RUN = ("bf_source", "bf_fetched", "bf_hash", RESULT_SITE.name, RUN.name)


def leading_fields(layer: QgsVectorLayer) -> list[str]:
    """Those that give the answer: site, name, BFI, quality and years."""
    fields = layer.fields()
    wanted = SITE_NO.name, name_field(fields) or "", "bfi", "bf_quality", "n_years", EXCLUDE.name
    return [fields.at(index).name() for index in map(fields.lookupField, wanted) if index >= 0]


def field_groups(layer: QgsVectorLayer) -> dict[str, list[str]]:
    """Each field's name once, under a heading. Baseflow comes first."""
    fields, ours = layer.fields(), our_fields(layer) | {EXCLUDE.name}
    topics = sorted(TOPICS.items(), key=lambda item: item[0] != "baseflow")
    headings = {f.name: topic.label or name for name, topic in topics for f in topic.fields}
    headings |= dict.fromkeys((STATUS.name, NOTES.name, EXCLUDE.name), TOPICS["quality"].label)
    of_the_run = dict.fromkeys(_OF_THE_RUN, tr("The run"))
    groups: dict[str, list[str]] = {}
    for name, heading in (
        {n: h for n, h in headings.items() if n not in of_the_run} | of_the_run
    ).items():
        if name in ours and (index := fields.lookupField(name)) >= 0:
            groups.setdefault(heading, []).append(fields.at(index).name())
    grouped = {name for names in groups.values() for name in names}
    theirs = [name for name in fields.names() if name not in grouped]
    return groups | ({THEIRS: theirs} if theirs else {})
