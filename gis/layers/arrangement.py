"""Arranges a layer's table, form and map tip so that the answer comes first.

The stored order of the fields stays. So does any of these that the user has set for themselves.
"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsAttributeEditorContainer,
    QgsAttributeEditorField,
    QgsEditFormConfig,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)

from ...core.declare.fields import EXCLUDE, NOTES
from ...core.topics.quality.rules import FLAG_LABELS
from ...i18n import tr
from ..compat import new_form_tab
from .features import name_field
from .field_groups import field_groups, leading_fields
from .layer_notes import recall, remember
from .ownership import our_fields
from .stored_configs import digest

_WIDTHS = {"bfi": 110, "bf_quality": 70, "n_years": 150, EXCLUDE.name: 130}
_NAME_WIDTH = 260
_RELEASED_TITLE = 'coalesce("name", "site_no")'


def arrange(layer: QgsVectorLayer) -> None:
    """Does it once, and again whenever the layer's fields change."""
    before, state = recall(layer, "arranged") or {}, digest(*layer.fields().names())
    if before.get("for") == state or layer.fields().lookupField("bfi") < 0:
        return
    ours = {
        "for": state,
        "table": _lead_table(layer, before.get("table")),
        "form": _group_form(layer, before.get("form")),
    }
    if not before:
        _round_bfi(layer)
    title, tip = _title(layer), _map_tip(layer)
    guessed = QgsVectorLayerUtils.guessFriendlyIdentifierField(layer.fields())
    is_unset = layer.displayExpression() == _RELEASED_TITLE or layer.displayField() == guessed
    if layer.displayExpression() == before.get("title") or (is_unset and not before):
        layer.setDisplayExpression(title)
    is_unset = not layer.mapTipTemplate() or _is_released_tip(layer)
    if layer.mapTipTemplate() == before.get("tip") or (is_unset and not before):
        layer.setMapTipTemplate(tip)
    remember(layer, arranged=ours | {"title": title, "tip": tip})


def hide_column(layer: QgsVectorLayer, name: str) -> None:
    """In the attribute table."""
    config = layer.attributeTableConfig()
    config.update(layer.fields())
    for index, column in enumerate(config.columns()):
        if column.name == name:
            config.setColumnHidden(index, True)
    layer.setAttributeTableConfig(config)


def _lead_table(layer: QgsVectorLayer, ours: list[str] | None) -> list[str] | None:
    """Gives the columns that it put first, or None if the order is the user's."""
    config, stored = layer.attributeTableConfig(), layer.fields().names()
    config.update(layer.fields())
    columns = config.columns()
    names = [column.name for column in columns if column.name]
    first = [name for name in ours or () if name in names]
    if names not in (stored, [*first, *(name for name in stored if name not in first)]):
        return None
    leading = leading_fields(layer)
    order = [*leading, *(name for name in stored if name not in leading)]
    columns.sort(key=lambda column: order.index(column.name) if column.name else len(order))
    widths = _WIDTHS | {name_field(layer.fields()) or "": _NAME_WIDTH}
    for column in (one for one in columns if one.name in widths.keys() - {""} and one.width < 0):
        column.width = widths[column.name]
    config.setColumns(columns)
    layer.setAttributeTableConfig(config)
    return leading


def _group_form(layer: QgsVectorLayer, ours: str | None) -> str:
    """Gives a digest of the tabs that it made, or nothing if the form is the user's."""
    config, kinds = layer.editFormConfig(), QgsEditFormConfig.EditorLayout
    if config.layout() != (kinds.GeneratedLayout if ours is None else kinds.TabLayout):
        return ""
    if ours is not None and ours != _tabs_digest(config):
        return ours
    config.clearTabs()
    answer = [*leading_fields(layer), NOTES.name]
    for heading, names in ({tr("Summary"): answer} | field_groups(layer)).items():
        tab = new_form_tab(heading, config.invisibleRootContainer())
        for name in names:
            if (names is answer or name not in answer) and (
                at := layer.fields().indexOf(name)
            ) >= 0:
                tab.addChildElement(QgsAttributeEditorField(name, at, tab))
        config.addTab(tab)
    config.setLayout(kinds.TabLayout)
    layer.setEditFormConfig(config)
    return _tabs_digest(config)


def _tabs_digest(config: QgsEditFormConfig) -> str:
    def described(element: Any) -> list[str]:
        own = [element.name(), str(element.showLabel())]
        if not isinstance(element, QgsAttributeEditorContainer):
            return own
        own += [str(element.columnCount()), element.visibilityExpression().data().expression()]
        return [*own, *(text for child in element.children() for text in described(child))]

    return digest(*(text for tab in config.tabs() for text in described(tab)))


def _round_bfi(layer: QgsVectorLayer) -> None:
    """It is made read-only, or saving the form would store what the form shows.

    The other figures keep their digits, since QGIS greys a rounded one in the form.
    """
    config, index = layer.editFormConfig(), layer.fields().lookupField("bfi")
    setup = layer.editorWidgetSetup(index)
    is_unset = setup.type() in ("", "TextEdit") and not any(setup.config().values())
    if is_unset and "bfi" in our_fields(layer) and layer.fields().at(index).isNumeric():
        looks = {"AllowNull": True, "Precision": 2}
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", looks))
        config.setReadOnly(index, True)
        layer.setEditFormConfig(config)


def _column(layer: QgsVectorLayer, name: str | None) -> str:
    is_there = name and layer.fields().lookupField(name) >= 0
    return str(QgsExpression.quotedColumnRef(name)) if is_there else "NULL"


def _answer(layer: QgsVectorLayer) -> str:
    """An expression such as "BFI 0.62, good", or else why there is none."""
    quality, status = _column(layer, "bf_quality"), _column(layer, "bf_status")
    index = """'BFI ' || format_number("bfi", 2)"""
    return f"coalesce({index} || coalesce(', ' || {quality}, ''), {status})"


def _name(layer: QgsVectorLayer) -> str:
    return (
        f"coalesce({_column(layer, name_field(layer.fields()))}, {_column(layer, 'site_no')}, '')"
    )


def _title(layer: QgsVectorLayer) -> str:
    """What Identify and the form's list call a feature."""
    return f"{_name(layer)} || coalesce(': ' || {_answer(layer)}, '')"


def _map_tip(layer: QgsVectorLayer) -> str:
    def line(expression: str) -> str:
        escaped = f"replace(replace({expression}, '&', '&amp;'), '<', '&lt;')"
        return f"[% coalesce({escaped} || '<br>', '') %]"

    quoted = QgsExpression.quotedString
    words = ", ".join(f"{quoted(code)}, {quoted(label)}" for code, label in FLAG_LABELS.items())
    flags = f"string_to_array({_column(layer, 'bf_flags')})"
    doubts = f"array_to_string(array_foreach({flags}, map_get(map({words}), @element)), ', ')"
    years = f"{quoted(tr('Complete years:') + ' ')} || {_column(layer, 'n_years')}"
    aside = f"{quoted(tr('Set aside:') + ' ')} || {_column(layer, EXCLUDE.name)}"
    answer = f"{_answer(layer)} || coalesce(': ' || {doubts}, '')"
    return f"<b>{line(_name(layer))}</b>" + "".join(map(line, (answer, years, aside)))


def _is_released_tip(layer: QgsVectorLayer) -> bool:
    tip = layer.mapTipTemplate()
    return bool(tip.startswith("<b>[% replace(replace(coalesce(") and tip.count("[%") == 2)
