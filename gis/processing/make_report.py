"""baseflow:report."""

from __future__ import annotations

import dataclasses
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
    QgsProject,
)

from ...core.errors import BaseflowError
from ...i18n import tr
from ..layers.watcher import describe_layer
from ..maps.backdrop import backdrop_layers
from ..maps.own_style import has_default_style
from ..maps.styles import style_after_run
from ..regional.products import made_from
from ..report.contents import ReportReader
from ..report.layout import ReportChoices, ReportLayout
from ..report.pages import PAPERS
from .base import Values, monitor_of
from .regional_base import (
    RegionalAlgorithm,
)


class MakeReport(RegionalAlgorithm):
    def name(self) -> str:
        return "report"

    def displayName(self) -> str:
        return tr("Report")

    def shortHelpString(self) -> str:
        return tr(
            "Makes an editable print layout: the map, a summary, what was set aside, the methods "
            "and references, and perhaps a sheet for each gauge. It can also write it as a "
            "PDF.\n\nThe layout joins the project if the gauges are in it. Unless you choose "
            "further maps, they are the comparisons, estimates, surfaces and catchments that were "
            "made from these gauges."
        )

    def flags(self) -> Any:
        # Layouts live on the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = QgsProcessing.SourceType
        for parameter in (
            QgsProcessingParameterVectorLayer("INPUT", tr("Gauges with results")),
            QgsProcessingParameterString("TITLE", tr("Title"), optional=True),
            QgsProcessingParameterString("CREDIT", tr("A line under the title"), optional=True),
            QgsProcessingParameterBoolean("SHEETS", tr("A sheet for each gauge"), False, True),
            QgsProcessingParameterMultipleLayers(
                "MAPS", tr("Further maps, a page each"), kinds.TypeMapLayer, optional=True
            ),
            QgsProcessingParameterExtent("EXTENT", tr("Extent of the maps"), optional=True),
            QgsProcessingParameterEnum("PAPER", tr("Paper"), list(PAPERS), False, 0, True),
            QgsProcessingParameterFileDestination("OUTPUT", "PDF", "PDF (*.pdf)", None, True),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputString("LAYOUT", tr("The layout's name")))

    def make(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        gauges, project = self.layer_behind(values, "INPUT", context), context.project()
        pdf = self.parameterAsFileOutput(values, "OUTPUT", context)
        maps = self.parameterAsLayerList(values, "MAPS", context)
        sheets = (
            gauges.allFeatureIds() if self.parameterAsBoolean(values, "SHEETS", context) else ()
        )
        reader = ReportReader(gauges, sheets)
        is_kept = project is not None and all(
            project.mapLayer(one.id()) is not None for one in (gauges, *maps)
        )
        if is_kept:
            maps = maps or made_from(gauges, project)
        elif pdf:
            project, (gauges, *maps) = _scratch_project([gauges, *maps])
        else:
            raise BaseflowError(
                tr("These layers are not in a project that could keep the layout. Ask for a PDF.")
            )
        if has_default_style(gauges):
            style_after_run(gauges)
        describe_layer(gauges)

        monitor = monitor_of(feedback)
        contents = reader.read(
            dataclasses.replace(monitor, progress=lambda done: monitor.progress(done / 4))
        )
        choices = ReportChoices(
            self.parameterAsString(values, "TITLE", context),
            self.parameterAsString(values, "CREDIT", context),
            list(PAPERS)[self.parameterAsEnum(values, "PAPER", context)],
            self.extent(values, context),
            [layer.id() for layer in maps],
            Path(pdf) if pdf else None,
        )
        report = ReportLayout(project, gauges.id(), contents, choices)
        with closing(report.steps()) as steps:
            for done in steps:
                monitor.checkpoint()
                monitor.progress(25 + 0.75 * done)
        for warning in report.warnings:
            feedback.pushWarning(warning)
        return {"OUTPUT": pdf or None, "LAYOUT": report.layout.name() if is_kept else None}


def _scratch_project(layers: list[QgsMapLayer]) -> tuple[QgsProject, list[QgsMapLayer]]:
    """Copies of layers that are in no project, over the world map."""
    project, copies = QgsProject(), [layer.clone() for layer in layers]
    for layer in (*backdrop_layers(), *reversed(copies)):
        project.addMapLayer(layer)
    return project, copies
