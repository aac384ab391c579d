"""Which fields of a layer are ours, and so may be written. In doubt, a field is the user's.

The project cannot be trusted to know: the file may have been changed in another. But QGIS adds
each new field at the end, and we add ours together and in order. So a field of ours that was
deleted, and then made again by the user, is known by its place.
"""

from __future__ import annotations

from itertools import pairwise

from qgis.core import QgsFields, QgsVectorLayer

from ...core.declare.fields import RESULT_SITE, RUN, SITE_NO, STATUS
from ...core.run.config import RunConfig
from ...core.sources.site_ids import is_same_site, site_text
from ...core.topics import released_order
from ...core.topics.baseflow.methods import HEADLINE
from ...core.topics.catalogue import FIELDS, TOPICS, fields_of, topics_on
from .features import plain_request, value_of
from .layer_notes import recall, remember
from .stored_configs import ConfigParser, stored_configs

_FIRST_BLOCK = frozenset(released_order.ATTRIBUTES) - {SITE_NO.name}
_KNOWN_BY_NAME = frozenset({RESULT_SITE.name, "bf_hash"})
_ROWS_CHECKED = 50


def our_fields(layer: QgsVectorLayer) -> set[str]:
    """The names, as we spell them, of the fields that hold our results."""
    places = _places(layer.fields())
    ours = _known_by_place(layer, places)
    if not ours:
        return ours
    ours |= places.keys() & set(recall(layer, "late_fields") or ())
    if "bfi" in places.keys() - ours and _repeats_a_headline_index(layer):
        ours.add("bfi")
    return ours | {SITE_NO.name} if _is_site_no_ours(layer, places) else ours


def clashing_fields(layer: QgsVectorLayer, config: RunConfig) -> set[str]:
    """The user's own fields that have the name of one that this run writes.

    `site_no` is none of them: a layer that has one keeps it, and the run leaves it alone.
    """
    written = fields_of(topics_on(config.settings)).keys() - {SITE_NO.name}
    return (written & {name.lower() for name in layer.fields().names()}) - our_fields(layer)


def note_new_fields(layer: QgsVectorLayer, names: set[str]) -> None:
    """Call this once we have added some. It may name those that were ours before, too."""
    places = _places(layer.fields())
    names = names & places.keys()
    remember(layer, fields=sorted(names | set(recall(layer, "fields") or ())))
    late = names - _known_by_place(layer, places)
    remember(layer, late_fields=sorted(late | set(recall(layer, "late_fields") or ())))


def forget_deleted_fields(layer: QgsVectorLayer) -> None:
    """So that a field which the user then makes under that name is not taken for ours."""
    for note in ("fields", "late_fields"):
        if noted := recall(layer, note):
            remember(layer, **{note: sorted(_places(layer.fields()).keys() & set(noted))})


def _places(fields: QgsFields) -> dict[str, int]:
    """Where each of our names stands. `Q95` is not `q95`, unless every name is in capitals."""
    computed = (QgsFields.FieldOrigin.OriginExpression, QgsFields.FieldOrigin.OriginJoin)
    names = fields.names()
    if STATUS.name.upper() in names and all(name == name.upper() for name in names):
        names = [name.lower() for name in names]
    return {
        name: index
        for index, name in enumerate(names)
        if name in FIELDS and fields.fieldOrigin(index) not in computed
    }


def _known_by_place(layer: QgsVectorLayer, places: dict[str, int]) -> set[str]:
    noted = set(recall(layer, "fields") or ())
    status, run = places.get(STATUS.name), places.get(RUN.name)
    ours = places.keys() & _FIRST_BLOCK
    if status is None or run is None:  # a run was cut short, or the user deleted one of the two
        if not noted & ours & {STATUS.name, RUN.name}:
            return set()
        ours &= noted
    if run is not None:
        first = status if status is not None and status < run else 0
        ours = {name for name in ours if first <= places[name] <= run} | (ours & {STATUS.name})
    return ours | _later_blocks(layer, places, noted)


def _later_blocks(layer: QgsVectorLayer, places: dict[str, int], noted: set[str]) -> set[str]:
    """The fields that came after release 1.0, which a layer gains a topic at a time."""
    ours = places.keys() & _KNOWN_BY_NAME
    for name, topic in TOPICS.items():
        declared = [f.name for f in topic.fields if f.name not in _FIRST_BLOCK | _KNOWN_BY_NAME]
        after_run = (field for field in declared if places.get(field, -1) > places.get(RUN.name, 0))
        present = sorted(after_run, key=places.__getitem__)
        blocks = [[field] for field in present[:1]]
        for before, field in pairwise(present):
            if places[field] == places[before] + 1 and declared.index(field) > declared.index(
                before
            ):
                blocks[-1].append(field)
            else:
                blocks.append([field])
        block = max(blocks, key=len, default=[])
        # A field or two may as well be the user's.
        if len(block) > max(2, len(declared) // 2) or (
            block and (block[0] in noted or (topic.switch and _was_on(layer, name)))
        ):
            ours.update(block)
    return ours


def _was_on(layer: QgsVectorLayer, topic: str) -> bool:
    return topic in topics_on(*(config.settings for config in stored_configs(layer)))


def _repeats_a_headline_index(layer: QgsVectorLayer) -> bool:
    """Analysts rename `bfi` to keep it, and the next run then makes it anew at the end."""
    field_of = {method.name: name for name, method in HEADLINE.items()}
    request = plain_request(layer.fields(), ("bfi", "bfi_method", *HEADLINE))
    pairs = [
        (bfi, value_of(feature, field_of.get(value_of(feature, "bfi_method"))))
        for feature in layer.getFeatures(request)
        if (bfi := value_of(feature, "bfi")) is not None
    ]
    return bool(pairs) and all(bfi == headline for bfi, headline in pairs)


def _is_site_no_ours(layer: QgsVectorLayer, places: dict[str, int]) -> bool:
    """We add it, just before bf_status, to a layer whose ids are in another field."""
    if places.get(SITE_NO.name, -2) + 1 != places.get(STATUS.name):
        return False
    if STATUS.name in (noted := recall(layer, "fields") or ()):
        return SITE_NO.name in noted
    parser, fields = ConfigParser(layer), layer.fields()
    request = plain_request(fields, fields.names()).setLimit(_ROWS_CHECKED)
    mirrors = []
    for feature in layer.getFeatures(request):
        number = site_text(value_of(feature, SITE_NO.name))
        if config := parser.if_readable(value_of(feature, RUN.name)):
            site = value_of(feature, RESULT_SITE.name) or value_of(feature, config.site_field)
            is_site_field = config.site_field.lower() == SITE_NO.name
            mirrors.append(
                not is_site_field and is_same_site(number, site_text(site), loosely=True)
            )
        elif number:
            mirrors.append(False)
    return bool(mirrors) and all(mirrors)
