"""Keeps the form, the list and the counts in step with the chosen layer.

What the layer's rows store comes first. The form as last set is restored only while they are still
the rows that it was set over.
"""

from __future__ import annotations

import dataclasses

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ...core.daily.units import CFS
from ...core.run.config import RunConfig
from ...core.run.local_settings import (
    METRIC,
    NORTHERN_YEARS,
    SOUTHERN_YEARS,
    has_years,
    reported_in,
)
from ...core.sources.collections.source import COLLECTION
from ...core.topics.catalogue import FIELDS
from ...core.topics.quality.rules import flags_in_words, shared_flag
from ...gis.collection_layers import collection_of
from ...gis.figures import Units
from ...gis.layers.arrangement import hide_column
from ...gis.layers.features import agency_words, guess_site_field, value_of
from ...gis.layers.flow_paths import anchored, relocated
from ...gis.layers.layer_notes import recall, remember
from ...gis.layers.layer_run import LayerRun
from ...gis.layers.stored_configs import ConfigParser, digest, stored_texts
from ...gis.layers.whereabouts import likely_agency, whereabouts
from ...gis.maps.labels import decimals_of
from ...gis.maps.own_style import has_default_style
from ...gis.maps.styles import AMOUNTS, style_after_run
from ...i18n import tr
from ..common.messages import Messages
from ..study import Study
from .dock import ControlDock
from .gauge_box import ALL, ANALYSED, PICKED
from .results_model import FigureColumn

_SHORT_HEADINGS = {
    "q7_10_km2": tr("7Q10"),
    "rch_mm_yr": tr("Recharge"),
    "bfi_spread": tr("Spread"),
    "bfi_trend": tr("Trend"),
}
_SEARCHED_AREAS = {"mi2": "area_sqmi", "km2": "area_km2"}  # the fields that a search gives


class LayerBinding(QObject):
    def __init__(self, study: Study, control: ControlDock, messages: Messages) -> None:
        super().__init__(control)
        self._study, self._control, self._messages = study, control, messages
        self._has_set_unit = False  # for a study abroad, so that the next one need not keep it
        control.gauges.layers.layerChanged.connect(self.bind)
        control.gauges.scope.currentIndexChanged.connect(self.show_state)
        control.source.changed.connect(self._source_chosen)
        control.edited.connect(self._form_edited)
        control.mismatch.revert_button.clicked.connect(self._show_stored)
        study.layer_edited.connect(self._layer_edited)
        study.rows_changed.connect(self._show_rows)
        study.selection_changed.connect(self._selection_changed)
        study.run_ended.connect(self._run_ended)

    def form(self) -> RunConfig | None:
        """None while its settings contradict each other."""
        return self._control.valid_config()

    def bind(self) -> None:
        """Makes the layer that the panel names the study's."""
        layer = self._control.layer
        self._study.choose(layer)
        self._control.search.clear()
        config = self._config_for(layer)
        self._control.show_config(config)
        self._look_at_place()
        is_analysed = layer is not None and bool(stored_texts(layer))
        if layer is not None and is_analysed and has_default_style(layer):
            style_after_run(layer)
        self._control.gauges.rest_at(ANALYSED if is_analysed else _first_scope(config))
        self._read_rows()
        self._study.selection_changed.emit()

    def adopt(self, layer: QgsVectorLayer, config: RunConfig) -> None:
        self._control.gauges.layers.setLayer(layer)
        self._control.show_config(config)
        self._form_edited()

    def adopt_new(self, layer: QgsVectorLayer, config: RunConfig) -> None:
        """Takes up a layer that the plugin has just made, with the source that it came from."""
        config = self._for_a_new_study(config, layer)
        self.adopt(layer, config)
        # One area column is enough, and what was typed into the other would not count.
        for name in _SEARCHED_AREAS.values() if config.area_field else ():
            if name != config.area_field:
                hide_column(layer, name)
        self._control.gauges.rest_at(_first_scope(config))

    def start_afresh(self) -> None:
        """Nothing of one project carries over to the next."""
        self._control.gauges.layers.setLayer(None)
        self._control.show_config(RunConfig())
        self._control.gauges.rest_at(PICKED)

    def show_state(self) -> None:
        self._control.show_state(self._study.run is not None)

    def remember_form(self) -> None:
        layer, config = self._control.layer, self._control.valid_config()
        if layer is not None and config:
            remember(
                layer,
                panel=anchored(config, QgsProject.instance().absolutePath()).to_json(),
                panel_over=digest(*sorted(stored_texts(layer))),
            )

    def unload(self) -> None:
        self._control.gauges.layers.layerChanged.disconnect(self.bind)

    def _layer_edited(self) -> None:
        self._control.gauges.site_field.offer(self._study.layer)
        self._control.area_field.offer(self._study.layer)
        self._look_at_place()
        self._read_rows()

    def _read_rows(self) -> None:
        self._study.read_rows(self._control.gauges.site_field.chosen())

    def _show_rows(self) -> None:
        rows, control = self._study.rows, self._control
        graded = [row for row in rows if row.quality]
        shared = shared_flag([row.flags for row in graded])
        if bool(rows) != bool(control.results.entries) and not self._study.run:
            control.fold_form(any(row.bfi is not None for row in rows))
        control.results.show_rows(rows, self._figure_column(), shared)
        sharing = sum(shared in row.flags.split(",") for row in graded)
        text = tr("{0:,} of {1:,} gauges share one doubt: {2}. The map marks only other doubts.")
        control.shared_doubt.say(
            shared and text.format(sharing, len(graded), flags_in_words(shared))
        )
        control.longest_button.setVisible(shared == "short")
        self._control.mismatch.set_rows(self._study.rows)
        self._control.year_advice.set_rows(self._study.rows)
        self.show_state()

    def _figure_column(self) -> FigureColumn:
        layer, name = self._study.layer, self._study.figure
        if layer is None or name == "bfi" or (index := layer.fields().lookupField(name)) < 0:
            return FigureColumn()
        alias = layer.attributeDisplayName(index)
        if name not in FIELDS:
            return FigureColumn(name[:12], alias)
        heading = _SHORT_HEADINGS.get(name, "BFI" if name.startswith("bfi") else name)
        units = Units.of(self._study.rows)
        unit = units.shown(FIELDS[name].unit)[0] if name in AMOUNTS else ""
        heading = f"{heading}\n{unit}".strip()
        return FigureColumn(
            heading, units.heading(name), decimals_of(name, units), units.factor(name)
        )

    def _run_ended(self, run: LayerRun) -> None:
        if (layer := self._study.layer) is not None and self._study.is_changed_by(run):
            if not (run.was_cancelled or run.problem):
                self._control.gauges.rest_after_run()
                self._control.fold_form(run.tally.first_success is not None)
                layer.removeSelection()  # its colour would hide the map that was just made
            self.remember_form()
            QgsProject.instance().setDirty(True)  # for the style that the run made
        self._read_rows()
        self.show_state()

    def _look_at_place(self) -> None:
        control, layer, config = self._control, self._control.layer, self.form() or RunConfig()
        control.source.show_agencies(set() if layer is None else agency_words(layer))
        is_new = layer is not None and not self._study.rows and not self._study.run
        control.area_advice.set_layer(layer if is_new else None, config)
        control.southern_offer.is_southern = (
            layer is not None and is_new and whereabouts(layer, config.source).is_southern
        )

    def _source_chosen(self) -> None:
        layer, config = self._control.layer, self.form()
        if layer is not None and config and not stored_texts(layer):
            self._control.show_config(self._for_a_new_study(config, layer))
            self._form_edited()

    def _form_edited(self) -> None:
        self._look_at_place()
        self.remember_form()
        self.show_state()

    def _show_stored(self) -> None:
        if stored := self._control.mismatch.stored:
            self._control.show_config(stored)
            self._form_edited()

    def _selection_changed(self) -> None:
        layer = self._control.layer
        picked = [] if layer is None else layer.selectedFeatureIds()
        self._control.results.highlight(picked)
        is_analysed = (
            layer is not None
            and len(picked) == 1
            and bool(value_of(layer.getFeature(picked[0]), "bf_status"))
        )
        self._control.gauges.follow_selection(len(picked), is_analysed)
        self.show_state()

    def _for_a_new_study(self, config: RunConfig, layer: QgsVectorLayer) -> RunConfig:
        """With the units of where it lies, and without the other hemisphere's years."""
        place, settings = whereabouts(layer, config.source), config.settings
        if place.is_abroad and settings["unit"] == CFS:
            settings, self._has_set_unit = reported_in(settings, METRIC), True
        elif not place.is_abroad and self._has_set_unit and settings["unit"] == METRIC:
            settings, self._has_set_unit = reported_in(settings, CFS), False
        if not place.is_southern and has_years(settings, SOUTHERN_YEARS):
            settings = settings.replace(**NORTHERN_YEARS)
        config = dataclasses.replace(config, settings=settings)
        for unit in ("km2", "mi2") if place.is_abroad else ("mi2",):
            if not config.area_field and layer.fields().lookupField(_SEARCHED_AREAS[unit]) >= 0:
                config = dataclasses.replace(
                    config, area_field=_SEARCHED_AREAS[unit], area_unit=unit
                )
        return config

    def _config_for(self, layer: QgsVectorLayer | None) -> RunConfig:
        """The layer's own; or else the form's, with the site field guessed."""
        config = self._control.valid_config() or RunConfig()
        if layer is None:
            return config
        with self._messages.showing_errors():
            if own := _own_config(layer):
                return own
            if path := collection_of(layer):
                config = RunConfig(config.settings, source=COLLECTION.name, path=path)
        # Another layer's agency is no guide to whose these ids are.
        if config.source_kind.downloads or not config.source_kind.serves_any_layer:
            config = RunConfig(config.settings, source=likely_agency(layer).name)
        guessed = dataclasses.replace(
            config, site_field=guess_site_field(layer) or "", area_field=""
        )
        return self._for_a_new_study(guessed, layer)


def _own_config(layer: QgsVectorLayer) -> RunConfig | None:
    texts, form = stored_texts(layer), recall(layer, "panel")
    if form and (not texts or recall(layer, "panel_over") == digest(*sorted(texts))):
        here = QgsProject.instance().absolutePath()
        return relocated(RunConfig.from_json(form), here)
    return ConfigParser(layer).for_use(texts[0]) if texts else None


def _first_scope(config: RunConfig) -> str:
    return PICKED if config.source_kind.downloads else ALL
