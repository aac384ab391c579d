"""How well the estimates do at gauges that are left out, and what to say of that."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....i18n import tr
from ...daily.spells import Array

Z_90 = 1.645
_SURPRISING_DEVIATIONS = 3
_LITTLE_SKILL = 0.2


@dataclass(frozen=True)
class Score:
    r2: float
    rmse: float
    coverage: float  # the share of gauges, from 0 to 1, inside their 90% interval

    def __str__(self) -> str:
        text = tr("R² {0:.2f}, RMSE {1:.3f}, {2:.0%} inside the 90% interval")
        return text.format(self.r2, self.rmse, self.coverage)


@dataclass(frozen=True, eq=False)
class Check(Score):
    """The model's score, beside those of position alone and of the plain mean."""

    position_only: Score
    mean_only: Score
    gauges: pd.DataFrame  # observed, estimate, sd, lower, upper and surprising
    has_descriptors: bool
    descriptors_help: bool

    @property
    def verdict(self) -> str:
        """What the reader of an estimate must be told; empty if nothing."""
        if self.r2 <= 0:
            return tr("There is no skill: the regional mean is as good as these estimates.")
        said = []
        if self.r2 < _LITTLE_SKILL:
            said.append(tr("These estimates are little better than the regional mean."))
        if self.has_descriptors and not self.descriptors_help:
            said.append(tr("The descriptors add nothing clear to position alone."))
        return " ".join(said)

    @property
    def scores(self) -> dict[str, Score]:
        """By the words for each."""
        own = Score(self.r2, self.rmse, self.coverage)
        return ({tr("With descriptors"): own} if self.has_descriptors else {}) | {
            tr("Position only"): self.position_only,
            tr("Plain mean"): self.mean_only,
        }

    def __str__(self) -> str:
        scores = " ".join(f"{name}: {score}." for name, score in self.scores.items())
        opening = tr("Checked by leaving out each of {0:,} gauges.").format(len(self.gauges))
        return f"{self.verdict} {opening} {scores}".strip()


def with_interval(estimate: Array, sd: Array, limits: tuple[float, float]) -> dict[str, Array]:
    return {
        "estimate": np.clip(estimate, *limits),
        "lower": np.clip(estimate - Z_90 * sd, *limits),
        "upper": np.clip(estimate + Z_90 * sd, *limits),
        "sd": sd,
    }


def check_of(
    observed: pd.Series,
    own: tuple[Array, Array],
    by_position: tuple[Array, Array] | None,
    limits: tuple[float, float],
) -> Check:
    """From left-out estimates with their σ. Without descriptors there is no `by_position`."""
    values = observed.to_numpy()
    others_mean = (values.sum() - values) / (len(values) - 1)
    full, plain, mean = (
        with_interval(estimate, sd, limits)
        for estimate, sd in (
            own,
            by_position or own,
            (others_mean, np.full(len(values), values.std())),
        )
    )
    is_surprising = np.abs(values - own[0]) > _SURPRISING_DEVIATIONS * own[1]
    gauges = pd.DataFrame({"observed": values, **full, "surprising": is_surprising}, observed.index)
    # Descriptors count only if they gain more than the luck of the gauges would give.
    gain = (values - plain["estimate"]) ** 2 - (values - full["estimate"]) ** 2
    return Check(
        **vars(_score(values, full)),
        position_only=_score(values, plain),
        mean_only=_score(values, mean),
        gauges=gauges,
        has_descriptors=by_position is not None,
        descriptors_help=bool(gain.mean() > Z_90 * gain.std() / math.sqrt(len(gain))),
    )


def _score(observed: Array, found: dict[str, Array]) -> Score:
    squared_error = float(np.mean((observed - found["estimate"]) ** 2))
    is_inside = (found["lower"] <= observed) & (observed <= found["upper"])
    return Score(
        1 - squared_error / float(observed.var()), math.sqrt(squared_error), float(is_inside.mean())
    )
