"""Which gauges the trend map marks, and what is known of whether that is more than chance."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from qgis.core import QgsFeature, QgsRuleBasedRenderer, QgsVectorLayer

from ...core.regional.chance import SIGNIFICANCE, Chance
from ...i18n import tr
from ..layers.features import as_number, plain_request, value_of
from ..layers.in_use import ids_left_out
from ..layers.layer_notes import recall, remember
from ..layers.ownership import our_fields
from ..layers.stored_configs import digest

SERIAL_P, PLAIN_P = "bfi_p_ser", "bfi_p"
FIELDS_READ = ("bfi_trend", PLAIN_P, SERIAL_P, "bf_hash")


@dataclass(frozen=True)
class GaugeTrend:
    slope: float
    p: float
    is_serial: bool  # a result of release 1.1 or before has only the plain p
    fingerprint: str

    @classmethod
    def of(cls, feature: QgsFeature, ours: set[str]) -> GaugeTrend | None:
        slope, plain, serial = (
            as_number(value_of(feature, name), float) if name in ours else None
            for name in ("bfi_trend", PLAIN_P, SERIAL_P)
        )
        if slope is None or (p := plain if serial is None else serial) is None:
            return None
        return cls(slope, p, serial is not None, str(value_of(feature, "bf_hash")))

    @property
    def is_marked(self) -> bool:
        return self.p < SIGNIFICANCE and self.slope != 0


class TrendMarks:
    """The trends of some gauges, taken together."""

    def __init__(self, trends: Iterable[GaugeTrend | None]) -> None:
        self.trends = [trend for trend in trends if trend]
        self.marked = [trend for trend in self.trends if trend.is_marked]
        self.plain = sum(not trend.is_serial for trend in self.trends)
        self.digest = digest(*sorted(map(repr, self.trends)))

    @classmethod
    def of(cls, layer: QgsVectorLayer) -> TrendMarks:
        """Of the gauges in use."""
        features = layer.getFeatures(plain_request(layer.fields(), FIELDS_READ))
        ours, left_out = our_fields(layer), ids_left_out(layer)
        return cls(GaugeTrend.of(one, ours) for one in features if one.id() not in left_out)


def p_expression(layer: QgsVectorLayer) -> str:
    has_serial = SERIAL_P in our_fields(layer)
    return f'coalesce("{SERIAL_P}", "{PLAIN_P}")' if has_serial else f'"{PLAIN_P}"'


def marks_by_our_test(layer: QgsVectorLayer) -> bool:
    """Whether the style has our rules for a clear rise and fall, however it has been recoloured."""
    renderer, clear = layer.renderer(), f" AND {p_expression(layer)} < {SIGNIFICANCE}"
    rules = renderer.rootRule().children() if isinstance(renderer, QgsRuleBasedRenderer) else []
    return sum(rule.filterExpression().endswith(clear) for rule in rules) == 2


def noted_chances(layer: QgsVectorLayer) -> dict[str, Chance]:
    """The last test against chance, by the digest of the trends that it was of."""
    return {key: Chance(*counts) for key, counts in (recall(layer, "chance") or {}).items()}


def note_chance(layer: QgsVectorLayer, of_trends: str, chance: Chance) -> None:
    remember(layer, chance={of_trends: [chance.marked, chance.tested, chance.reaching]})


def trend_caption(layer: QgsVectorLayer) -> list[str]:
    marks = TrendMarks.of(layer)
    if not marks.trends:
        return []
    lines = [tr("{0:,} of {1:,} significant").format(len(marks.marked), len(marks.trends))]
    if marks.marked:
        chance = noted_chances(layer).get(marks.digest)
        lines.append(chance.verdict if chance else tr("Not yet tested against chance"))
    return [*lines, tr("Run again to allow for runs of years")] if marks.plain else lines
