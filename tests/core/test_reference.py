"""Our numbers against those of lfstat, adc, DVstats, IHA and others, on real rivers."""

import json

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper import core
from baseflow_mapper.core.daily.spells import stretches
from baseflow_mapper.core.topics.antecedent import spline
from baseflow_mapper.core.topics.classes.high_days import mbfit_points
from baseflow_mapper.core.topics.uncertainty.ensemble import Ensemble
from baseflow_mapper.core.topics.uncertainty.medians import exact_medians
from tests.support.rivers import series
from tests.support.shared import REFERENCE, RIVERS, assert_matches, dated, needs_shared, river

pytestmark = needs_shared

ANTECEDENT = {
    "adc_clean": core.clean_flows,
    "adc_ltfa": lambda flow: core.flow_anomaly(flow, "1 year", "period"),
    "adc_mtfa": lambda flow: core.flow_anomaly(flow, "1 month", "1 year"),
    "adc_stfa": lambda flow: core.flow_anomaly(flow, "short"),
    "adc_sdf_0.95": core.smooth_discounted_flow,
    "adc_roc_raw": core.rate_of_change,
    "adc_roc_smooth": lambda flow: core.rate_of_change(flow, smooth=True),
}
VARIANTS = {"ladson": "ladson", "adc_lh": "adc", "fbavg": "averaged", "py_lh": "two_pass"}


def ours(column, flow, area):
    stem, _, last = column.rpartition("_")
    if column in ANTECEDENT:
        return ANTECEDENT[column](flow)
    if stem.startswith("lfstat"):
        return core.separate(flow, "ukih", factor=float(stem[7:]), block_days=int(last))
    if stem in VARIANTS:
        return core.separate(flow, "lyne_hollick", alpha=float(last), variant=VARIANTS[stem])
    if stem == "dv_bfi":
        return core.separate(
            flow, "usgs_bfi", blocks={"wy": "water_year", "cont": "continuous"}[last]
        )
    if column.startswith("dv_"):
        return core.separate(flow, column[3:], area_sqmi=area)
    if column == "py_eckhardt":
        return core.separate(flow, "eckhardt", alpha=0.98, bfi_max=0.8)
    return core.separate(flow, column.removeprefix("py_"))


@pytest.mark.parametrize("name", RIVERS)
def test_every_column_matches_on_every_day(name):
    flow, about = river(name)
    expected = dated(f"expected/{name}.csv.gz")
    assert len(expected.columns) >= 27
    for column in expected:
        result, reference = ours(column, flow, about.area_used_sqmi), expected[column].copy()
        if column == "py_eckhardt":  # the two start differently, and agree from day 366
            for stretch in stretches(flow.to_numpy()):
                first_year = slice(stretch.start, min(stretch.stop, stretch.start + 365))
                result.iloc[first_year] = reference.iloc[first_year] = 0
        print(column)
        assert_matches(result, reference, 1e-6 if column == "adc_roc_smooth" else 1e-9)


@pytest.mark.parametrize("name", RIVERS)
def test_analyse_gives_the_lfstat_index_in_the_rivers_own_unit(name):
    flow, about = river(name)
    summary = pd.read_csv(REFERENCE / "summary.csv", index_col=["record", "run"]).loc[name, "bfi"]
    attributes = core.analyse(
        core.FlowRecord(name, flow, about.flow_unit, about.area_used_sqmi)
    ).attributes
    runs = {"bfi": "lfstat_0.9_5", "bfi_lh": "ladson_0.925", "bfi_hyfix": "dv_hysep_fixed"}
    if about.flow_unit == "ft3/s":
        runs |= {"bfi_part": "dv_part", "bfi_usgs": "dv_bfi_wy", "bfi_hyloc": "dv_hysep_local"}
    for field, run in runs.items():
        assert attributes[field] == pytest.approx(summary[run], abs=1e-9)


def test_spline_with_the_published_smoothing():
    for fit in pd.read_csv(REFERENCE / "spline_fits.csv").to_dict("records"):
        expected = dated(f"expected/{fit['record']}.csv.gz")["adc_roc_smooth"][fit["start"] :][
            : fit["n"]
        ]
        flow = river(fit["record"])[0][expected.index].to_numpy(dtype=float)
        assert_matches(spline.smoothed_slope(flow, fit["lambda"]), expected)


def test_published_figures():
    bass, ray = river("bass")[0], river("ray")[0]

    def ladson(flow, alpha):
        return core.baseflow_index(flow, core.separate(flow, "lyne_hollick", alpha=alpha))

    assert ladson(bass, 0.98) == pytest.approx(0.1965759, abs=5e-8)
    assert ladson(bass, 0.925) == pytest.approx(0.39, abs=5e-3)
    assert ray["1996"].sum() == pytest.approx(19.93, abs=5e-3)
    assert core.separate(ray, "ukih")["1996"].sum() == pytest.approx(4.03, abs=5e-3)

    gap = np.nan
    altered = series([gap, *bass[:36], gap, *bass[36:], 17, 16, gap, 20, 19, 18, 18, gap])
    baseflow = core.separate(altered, "lyne_hollick", alpha=0.98)
    assert baseflow.count() / altered.count() == pytest.approx(0.9452055, abs=5e-8)
    # Ladson weights the stretches by their days, where our index weights by volume.
    parts = stretches(altered.to_numpy())
    indices = [core.baseflow_index(altered[part], baseflow[part]) for part in parts]
    weighted = np.average(indices, weights=[part.stop - part.start for part in parts])
    assert weighted == pytest.approx(0.1411197, abs=5e-8)


def test_lavaca_uncertainty():
    daily = dated("uncertainty/lavaca-uncertainty.csv.gz")
    stored = json.loads((REFERENCE / "uncertainty/lavaca-uncertainty.json").read_text("utf-8"))
    flow, expected = daily["flow"], stored["expected"]
    result = core.eckhardt_uncertainty(flow)
    assert_matches(result.recessions, [fit["alpha"] for fit in stored["alpha_sample"]])
    assert len(exact_medians(result.recessions)[0]) == expected["distinct_medians"]
    assert_matches(
        [
            result.alpha,
            result.bfi_max,
            result.bfi,
            result.alpha_se,
            *result.bfi_interval,
            *result.alpha_interval,
        ],
        [
            *(expected[k] for k in ("alpha_median", "beta", "bfi", "median_se")),
            *expected["bfi_95"],
            *expected["alpha_95"],
        ],
    )

    def with_error(**more):
        return core.eckhardt_uncertainty(flow, gauge_error=0.1, **more).daily

    columns = {
        "baseflow": result.daily["baseflow"],
        "baseflow_unclamped": with_error(clamp=False)["baseflow"],
        "boot_mean": result.daily["boot_mean"],
        "boot_sd": result.daily["sd"],
        "delta_published_sd": result.daily["between_recessions_sd"],
        "delta_corrected_sd": result.daily["delta_sd"],
        "total_sd_rho0": with_error(gauge_correlation=0)["sd"],
        "total_sd_rho08": with_error()["sd"],
        "total_sd_rho08_unclamped": with_error(clamp=False)["sd"],
    }
    assert {"flow", *columns} == set(daily.columns)
    for name, column in columns.items():
        assert (abs(column - daily[name]) <= 1e-6 * (flow + daily[name]) + 1e-9).all(), name

    medians, weights = exact_medians(result.recessions[:210])
    bfis, spread = Ensemble(flow.to_numpy(), medians, None, True, lambda: None).spread(
        weights, 0, 0
    )
    even = stored["even_n_case"]
    assert_matches(
        [medians @ weights, bfis @ weights, spread.variance.mean()],
        [even["median_boot_mean"], even["bfi_boot_mean"], even["mean_boot_variance"]],
    )


@pytest.mark.parametrize("scale", [1, 0.028316846592])
def test_lavaca_classes(scale):
    expected = dated("classes/lavaca-classes.csv.gz")
    flow = expected["flow"] * scale
    frames = [core.classify(flow, m).add_prefix(f"{m}_") for m in ("iha", "mbfit", "single")]
    codes = pd.concat(
        [*frames, core.classify(flow, "mbfit", pure=True).add_prefix("pure_mbfit_")], axis=1
    )
    least, codes["mbfit_tp"] = mbfit_points(flow.to_numpy(), 5, 0.9)
    codes["mbfit_min"] = least / scale
    for column in expected.columns.drop("flow"):
        assert_matches(codes[column], expected[column])


def test_roanoke_reproduces_every_cell_of_iha():
    flows = dated("classes/roanoke-flows.csv.gz")
    expected = pd.read_csv(REFERENCE / "classes/roanoke-iha71-efc.csv", index_col="Year")
    result = core.analyse(
        core.FlowRecord("02080500", flows["flow"], "ft3/s"), core.Settings(class_method="single")
    )
    assert_matches(result.daily["code3"], flows["single_code3"])
    table = result.iha.set_index("water_year").drop(columns="n_days").loc[expected.index]
    assert expected.size == 3162
    np.testing.assert_allclose(table.to_numpy(float), expected.to_numpy(float), rtol=6e-4)
