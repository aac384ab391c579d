"""What a study should know of its part of the world, before its first run."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...core.declare.parameters import MONTHS
from ...core.run.config import RunConfig
from ...core.run.local_settings import NORTHERN_YEARS, SOUTHERN_YEARS, has_years
from ...gis.layers.features import agencies_of, distinct_texts
from ...i18n import tr
from ..common.widgets import Notice, show_text, tool_button


class SouthernOffer(Notice):
    def __init__(self) -> None:
        tip = tr("Water years from {0}, low-flow years from {1}, and the seasons {2}").format(
            MONTHS[SOUTHERN_YEARS["water_year_start"]],
            MONTHS[SOUTHERN_YEARS["low_flows_year_start"]],
            SOUTHERN_YEARS["seasons"],
        )
        button = tool_button("", tr("Use southern"), tip=tip)
        super().__init__(button, is_calm=True)
        self.button, self.is_southern = button, False

    def show_for(self, config: RunConfig | None) -> None:
        is_due = config and self.is_southern and has_years(config.settings, NORTHERN_YEARS)
        self.say(tr("The years and seasons are northern ones.") if is_due else "")


class AreaAdvice(Notice):
    def __init__(self) -> None:
        button = tool_button("", tr("More…"))
        super().__init__(button, is_calm=True)
        self.advice = ""
        button.clicked.connect(lambda: show_text(self, self.advice))

    def set_layer(self, layer: QgsVectorLayer | None, config: RunConfig) -> None:
        self.advice = ""
        if layer is not None and config.source_kind.downloads:
            advice = " ".join(one.area_advice for one in agencies_of(layer, config.source)).strip()
            if advice and not any(distinct_texts(layer, config.area_field)):
                self.advice = advice

    def show_for(self, config: RunConfig | None) -> None:
        text = tr("These gauges have no drainage areas.")
        self.say(text if config and self.advice else "", self.advice)
