"""The control dock's commands that go through a dialog."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from qgis.PyQt.QtWidgets import QFileDialog

from ...core.run.config import RunConfig
from ...core.run.settings import Settings
from ...core.sources.gauge import GaugeInfo
from ...gis.layers.features import read_gauges
from ...gis.output.writer import write_text
from ...gis.study.account import key_of
from ...i18n import tr
from ..common.exporting import start_export
from ..common.messages import Messages
from ..common.widgets import ask
from ..dialogs.collection import CollectionDialog
from ..dialogs.export import ExportDialog
from ..dialogs.files import path_to_save
from ..dialogs.flows import FlowsDialog
from ..dialogs.manual import Manual
from ..dialogs.options import OptionsDialog
from ..dialogs.sites import SitesDialog
from ..study import Study
from .dock import ControlDock
from .layer_maker import GaugeLayerMaker


class Commands:
    def __init__(
        self, study: Study, control: ControlDock, layer_maker: GaugeLayerMaker, messages: Messages
    ) -> None:
        self._study = study
        self._control, self._layer_maker, self._messages = control, layer_maker, messages

    def import_flows(self, kind: str, wants_gauges: bool = False) -> None:
        control, layer = self._control, self._control.layer
        chosen = RunConfig(site_field=control.gauges.site_field.chosen(), **control.source.choice())
        if chosen.source != kind:
            chosen = dataclasses.replace(chosen, source=kind, path="")
        if not chosen.source_kind.documents:  # no files to preview
            if ask(asking := CollectionDialog(control, chosen.path)):
                self._take_flows(
                    dataclasses.replace(chosen, path=asking.path), wants_gauges or layer is None
                )
            return
        gauges = (
            read_gauges(layer, layer.fields(), chosen)
            if layer is not None and chosen.site_field
            else []
        )
        sites = [gauge.site for gauge in gauges if gauge.site]
        dialog = FlowsDialog(control, chosen, sites, wants_gauges)
        if ask(dialog):
            self._take_flows(dialog.choice(), dialog.make_layer.isChecked(), dialog.gauges())

    def _take_flows(
        self, config: RunConfig, makes_layer: bool, gauges: Sequence[GaugeInfo] = ()
    ) -> None:
        if not makes_layer:
            self._control.source.show_config(config)
            self._control.edited.emit()
        elif config.source_kind.documents:
            self._layer_maker.add_from_files(gauges, config)
        else:
            self._layer_maker.add_collection(config)

    def take_site_numbers(self) -> None:
        control, layer = self._control, self._control.layer
        config = RunConfig(site_field=control.gauges.site_field.chosen(), **control.source.choice())
        if not ask(dialog := SitesDialog(control, layer, config)):
            return
        if dialog.pick.isChecked() and layer is not None:
            layer.selectByIds(dialog.feature_ids)
            control.gauges.follow_picks()
        else:
            self._layer_maker.find_sites(dialog.sites, dialog.agency.chosen())

    def show_help(self) -> None:
        manual = self._control.findChild(Manual) or Manual(self._control)
        manual.show()
        manual.raise_()

    def export(self) -> None:
        layer, stale = self._study.layer, [key_of(one) for one, _ in self._study.stale_products()]
        with self._messages.showing_errors():
            if layer is not None and ask(dialog := ExportDialog(self._control, layer, stale)):
                export, description = dialog.export, tr("Exporting baseflow results")
                start_export(description, export.write, export.path, self._messages)

    def save_settings(self) -> None:
        self._control.finish_typing()
        with self._messages.showing_errors():
            text = self._control.settings.settings().to_json()
            if path := path_to_save(
                self._control, tr("Save settings"), "baseflow settings", {".json": "JSON"}
            ):
                write_text(path, text)
                self._messages.success(tr("Saved {0}").format(path))

    def load_settings(self) -> None:
        if path := QFileDialog.getOpenFileName(
            self._control, tr("Load settings"), "", "JSON (*.json)"
        )[0]:
            with self._messages.showing_errors():
                self._use(Settings.load(path))

    def reset_settings(self) -> None:
        self._use(Settings())

    def edit_options(self) -> None:
        ask(OptionsDialog(self._control))

    def _use(self, settings: Settings) -> None:
        self._control.settings.show_settings(settings)
        self._control.edited.emit()
