"""Starts runs from the panel, asks what has to be asked, and reports how they went."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QMessageBox

from ...core.errors import BaseflowError
from ...core.run.config import RunConfig
from ...core.sources.download.agency import Agency
from ...gis.flow_sources import reader_for_run
from ...gis.layers.features import (
    agencies_among,
    agencies_of,
    fields_of_gauge,
    gauge_of,
    plain_request,
)
from ...gis.layers.flow_paths import anchored
from ...gis.layers.layer_run import LayerRun, check_pick
from ...gis.layers.new_layers import writable_copy
from ...gis.layers.obstacles import obstacle_to
from ...gis.layers.ownership import clashing_fields
from ...gis.layers.result_writer import Tally, fields_written
from ...gis.layers.whereabouts import misplaced
from ...gis.maps.styles import show_bfi, style_after_run
from ...gis.network import has_accepted_terms
from ...gis.output.open_layers import layer_file
from ...i18n import tr
from ..common.messages import TITLE, Messages
from ..common.widgets import ask
from ..dialogs.terms import ask_about_terms
from ..map.backdrop import add_on_top
from ..study import Study
from .dock import ControlDock
from .gauge_box import ALL, ANALYSED, PICKED
from .layer_binding import LayerBinding


class RunController(QObject):
    def __init__(
        self, study: Study, control: ControlDock, binding: LayerBinding, messages: Messages
    ) -> None:
        super().__init__(control)
        self._study, self._control, self._binding = study, control, binding
        self._messages, self._pick = messages, list[int]()
        study.closing.connect(self._abandon)

    @property
    def current(self) -> LayerRun | None:
        return self._study.run

    def run(self, refresh: bool = False) -> None:
        """Runs the gauges that 'Run on' names."""
        layer, scope = self._control.layer, self._control.gauges.scope.currentData()
        picked = [] if layer is None else layer.selectedFeatureIds()
        if layer is not None and scope == PICKED and not picked and layer.featureCount() > 0:
            self._messages.clear()
            everyone = tr("Run all {0:,}").format(layer.featureCount())
            text = tr("No gauge is picked on the map.")
            return self._messages.offer(text, everyone, self.run_all)
        analysed = self._control.results.feature_ids()
        self.run_on({PICKED: picked, ANALYSED: analysed, ALL: None}[scope], refresh)

    def run_all(self) -> None:
        self._control.gauges.set_scope(ALL)
        self.run()

    def retry(self) -> None:
        self.run_on(self._control.results.failed_ids())

    def update_the_rest(self) -> None:
        """Runs the gauges whose results are not those of the form."""
        self.run_on(self._control.mismatch.behind)

    def take_advised_year(self) -> None:
        self._control.settings.edit({"low_flows_year_start": self._control.year_advice.month})
        self.run_on(self._control.results.feature_ids())

    def apply(self, config: RunConfig, shown: int | None) -> None:
        """Runs the analysed gauges, and the one on show, with settings that were on trial."""
        self._control.show_config(config)
        ids = {row.feature_id for row in self._study.rows}
        self.run_on(sorted(ids if shown is None else ids | {shown}))

    def run_on(self, feature_ids: list[int] | None, refresh: bool = False) -> None:
        """Runs with the settings in the form. `feature_ids` of None means every feature."""
        self._messages.clear()
        self._control.finish_typing()
        with self._messages.showing_errors():
            self._start(feature_ids, refresh)

    def _start(
        self,
        feature_ids: list[int] | None,
        refresh: bool = False,
    ) -> None:
        layer, config = self._control.layer, self._control.config()
        if self.current:
            raise BaseflowError(tr("A run is under way. Wait for it, or cancel it."))
        if layer is None:
            raise BaseflowError(tr("There is no gauge layer. Find gauges, or add your own layer."))
        config = anchored(config, QgsProject.instance().absolutePath())
        check_pick(layer, feature_ids, config)
        if config.source_kind.downloads:
            agencies = _agencies_picked(layer, feature_ids, config)
            if (declined := ask_about_terms(self._control, agencies)) and declined == agencies:
                raise declined[0].server.terms_refusal()
        reader = reader_for_run(config, layer, refresh)
        clashing = clashing_fields(layer, config)
        obstacle = obstacle_to(layer, fields_written(config).values())
        needs_copy = bool(obstacle)
        if clashing and not needs_copy:
            answer = self._ask_about(layer, clashing)
            if answer == QMessageBox.ButtonRole.RejectRole:
                return
            needs_copy = answer == QMessageBox.ButtonRole.AcceptRole
        if needs_copy:
            original = layer
            layer, new_ids = writable_copy(original, clashing)
            clashing = set()
            feature_ids = feature_ids and [new_ids[old] for old in feature_ids if old in new_ids]
            add_on_top(layer)
            left = tr("'{0}' is left as it is.").format(original.name())
            copied = tr("The results go to a copy, saved as {0}.").format(layer_file(layer))
            self._messages.info(" ".join(filter(None, (left, obstacle, copied))))

        self._pick = layer.selectedFeatureIds()  # QGIS drops it whenever the file is read afresh
        run = self._study.run = LayerRun(layer, feature_ids, config, reader, clashing)
        run.progressed.connect(self._control.show_progress)
        run.warned.connect(self._messages.warn)
        run.ended.connect(self._report)
        run.start()
        self._binding.adopt(layer, config)
        self._control.show_progress(0, run.total)

    def cancel(self) -> None:
        if self.current:
            self.current.cancel()

    def _abandon(self) -> None:
        if self.current:
            self.current.warned.disconnect()
            self.current.abandon()
            self._study.run = None

    def _ask_about(self, layer: QgsVectorLayer, clashing: set[str]) -> Any:
        text = tr("The layer has fields of its own with the names of results: {0}.").format(
            ", ".join(name for name in layer.fields().names() if name.lower() in clashing)
        )
        box = QMessageBox(
            QMessageBox.Icon.Question, TITLE, text, QMessageBox.StandardButton.Cancel, self._control
        )
        box.setDefaultButton(
            box.addButton(tr("Write to a copy"), QMessageBox.ButtonRole.AcceptRole)
        )
        box.addButton(tr("Replace my fields"), QMessageBox.ButtonRole.DestructiveRole)
        ask(box)
        return box.buttonRole(box.clickedButton())

    def _report(self) -> None:
        run, self._study.run = self.current, None
        if run is None:
            return
        self._control.show_idle()
        layer, tally = run.layer, run.tally
        if layer is not None and tally.written and not style_after_run(layer):
            self._messages.info(
                tr("Your own style was kept."), tr("Map by BFI"), lambda: _map_by_bfi(run)
            )
        if layer is not None and tally.written and layer.isEditable():
            self._messages.info(
                tr("The results are in the layer's unsaved edits. Save them to keep them.")
            )
        if run.problem:
            text = tr("{0:,} of {1:,} gauges were written.").format(tally.written, run.total)
            self._messages.fail(f"{run.problem} {text}" if tally.written else run.problem)
        elif layer is None:
            self._messages.info(tr("The run stopped, because its layer was removed."))
        elif run.was_cancelled:
            self._messages.info(
                tr("Cancelled. {0:,} of {1:,} gauges were finished, and are kept.").format(
                    tally.written, run.total
                )
            )
        elif shortfall := _shortfall(tally, run.total):
            self._messages.fail(shortfall)
        else:
            self._messages.success(tr("{0:,} gauge(s) analysed.").format(tally.written))
        is_cut_short = run.was_cancelled or run.problem
        if is_cut_short and layer is not None and not layer.selectedFeatureCount():
            layer.selectByIds(list({*self._pick} & {*layer.allFeatureIds()}))
        for warning in misplaced(layer, run.config) if layer is not None else ():
            self._messages.warn(warning)
        self._study.run_ended.emit(run)


def _agencies_picked(
    layer: QgsVectorLayer, feature_ids: list[int] | None, config: RunConfig
) -> list[Agency]:
    agencies = agencies_of(layer, config.source)
    if feature_ids is None or all(has_accepted_terms(agency.server) for agency in agencies):
        return agencies
    request = plain_request(layer.fields(), fields_of_gauge(config)).setFilterFids(feature_ids)
    return agencies_among((gauge_of(f, config) for f in layer.getFeatures(request)), config.source)


def _shortfall(tally: Tally, total: int) -> str:
    """Each way in which gauges got no new BFI, with its commonest reason."""
    sentences = []
    for reasons, text in (
        (tally.left, tr("{0:,} of {1:,} gauges were not updated, and are as they were.")),
        (tally.without_bfi, tr("{0:,} of {1:,} gauges have no BFI.")),
    ):
        if reasons:
            sentences += [text.format(reasons.total(), total), reasons.most_common(1)[0][0]]
    if missed := total - tally.written - tally.left.total():
        text = tr(
            "{0:,} gauge(s) (was|were) deleted, hidden or changed meanwhile, and got no result."
        )
        sentences.append(text.format(missed))
    return " ".join(dict.fromkeys(sentences))


def _map_by_bfi(run: LayerRun) -> None:
    if run.layer is not None:  # the offer can outlast the layer
        show_bfi(run.layer)
