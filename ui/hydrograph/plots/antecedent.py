"""Antecedent conditions."""

from __future__ import annotations

import numpy as np

from ....core.daily.statistics import percentiles
from ....core.errors import NotComputableError
from ....i18n import tr
from .legend import Key
from .marks import Area, Line, Mark, Rule
from .view import Scene, TimeView


class AntecedentView(TimeView):
    label = tr("Antecedent conditions")
    settings_group = "antecedent"

    def build(self) -> None:
        self._flow, self._anomalies, self._change = (
            self.add_time_pane(row, labelled=row == 2) for row in range(3)
        )

    def slow_part(self, scene: Scene) -> str | None:
        return "antecedent"

    def draw(self, scene: Scene) -> list[Key]:
        table = scene.slow_parts.get("antecedent")
        if table is None:
            raise NotComputableError(tr("Computing…"))
        theme, x, values = self.theme, self.days, scene.analysis.settings.group("antecedent")
        flow, smoothed, raw, slope = (
            table[name].to_numpy() for name in ("flow", "sdf", "roc", "roc_smooth")
        )
        self._flow.show(
            [Area(x, flow, theme.quickflow), Line(x, smoothed, theme.flow)],
            scene.unit,
            x,
            [flow],
            scene.log,
        )
        keys = [Key(tr("Flow"), theme.quickflow), Key(tr("Discounted flow"), theme.flow, "line")]

        labels = {
            "fa_short": tr("Short-term"),
            "fa_own": "{recent} / {reference}".format(**values),
            "fa_mid": tr("Mid-term"),
            "fa_long": tr("Long-term"),
        }
        anomalies = {label: table[name].to_numpy() for name, label in labels.items()}
        marks: list[Mark] = [Rule(0, theme.muted)]
        for (label, anomaly), n in zip(anomalies.items(), (5, 4, 1, 0), strict=True):
            marks.append(Line(x, anomaly, theme.series[n]))
            keys.append(Key(label, theme.series[n], "line"))
        self._anomalies.show(marks, tr("Anomaly"), x, list(anomalies.values()))

        # Storm days run off the axis, which would otherwise flatten the smoothed line.
        ordinary = np.clip(raw, *percentiles(raw, (5, 95)))
        self._change.show(
            [Line(x, raw, theme.muted), Line(x, slope, theme.series[2], 1.5)],
            tr("Per day"),
            x,
            [ordinary, slope],
        )
        self.readings = {
            tr("flow"): flow,
            tr("discounted"): smoothed,
            **anomalies,
            tr("change"): raw,
        }
        return [
            *keys,
            Key(tr("Rate of change"), theme.muted, "line"),
            Key(tr("Smoothed"), theme.series[2], "line"),
        ]
