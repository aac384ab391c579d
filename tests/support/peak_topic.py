"""A small optional topic, which a test copies into core/topics/."""

import numpy as np

from ..declare.fields import FLOW, Field
from ..declare.parameters import Group, Parameter
from ..declare.tables import ExtraColumns, Table
from ..declare.topic import Topic

_PEAK = Field("q_peak", float, "Peak flow", "The largest daily flow.", FLOW)
_COUNT = Parameter("count", "Days listed", int, 3, "How many days the table lists.", 1, 9)


def _largest(analysis, checkpoint):
    return {"q_peak": analysis.flow[analysis.order][::-1][: analysis.settings["peaks_count"]]}


TOPIC = Topic(
    switch=Parameter("peaks", "Peak flows", bool, False, "Adds the largest flows."),
    groups={"peaks": Group("Peak flows", "peaks_", (_COUNT,))},
    fields=(_PEAK,),
    statistics=(lambda analysis, draft: {"q_peak": np.nanmax(analysis.flow)},),
    tables={"largest": Table("Largest flows", (_PEAK,), _largest)},
    extra_columns={
        "daily": ExtraColumns(
            (Field("of_peak", float, "Share of peak", "Flow over peak flow."),),
            lambda analysis, checkpoint: {"of_peak": analysis.flow / np.nanmax(analysis.flow)},
        )
    },
    sentences=lambda settings: ["Peaks were listed."],
    citations=lambda settings: ["A citation for peaks."],
)
