"""Offers another low-flow year where the present one cuts the rivers' dry season in two."""

from __future__ import annotations

from collections import Counter

from ...core.declare.parameters import MONTHS
from ...core.topics.low_flows.year_start import advised_start
from ...gis.layers.contents import StoredRow
from ...i18n import tr
from ..common.widgets import Notice, tool_button

_LEAST_SHARE = 1 / 3  # with fewer, another year would suit the rest less; their notes still say it


class YearAdvice(Notice):
    def __init__(self) -> None:
        button = tool_button("", "", tip=tr("Set the low-flow year, and run the gauges again"))
        super().__init__(button)
        self.button, self.month = button, 0

    def set_rows(self, rows: list[StoredRow]) -> None:
        in_use = [row for row in rows if row.is_in_use and row.has_result]
        with_topic = (row for row in in_use if row.config and row.config.settings["low_flows"])
        months = Counter(filter(None, (advised_start(row.notes) for row in with_topic)))
        if not months or months.total() < _LEAST_SHARE * len(in_use):
            return self.say("")
        self.month = months.most_common(1)[0][0]
        self.button.setText(tr("Start it in {0}").format(MONTHS[self.month]))
        text = tr("The low-flow year cuts the dry season in two at {0:,} of {1:,} gauges.")
        self.say(text.format(months.total(), len(in_use)))
