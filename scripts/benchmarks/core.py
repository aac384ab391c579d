"""The core beside its peers, in one process."""

from __future__ import annotations

import os
import platform
import statistics
import timeit
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import baseflowx
import numpy as np
import pandas as pd

from baseflow_mapper import core
from baseflow_mapper.core.analysis.analysis import Analysis
from baseflow_mapper.core.declare.topic import Draft
from baseflow_mapper.core.monitor import never_cancel
from baseflow_mapper.core.topics.baseflow.eckhardt import recession_constants
from baseflow_mapper.core.topics.catalogue import TABLES, TOPICS
from baseflow_mapper.core.topics.uncertainty.ensemble import Ensemble
from baseflow_mapper.core.topics.uncertainty.medians import exact_medians
from tests.support.shared import REFERENCE, northeast

from .records import AREA_SQMI, RUNS, flow_of, print_table


def median_ms(call: Callable[[], Any], repeat: int = RUNS) -> float:
    return 1000 * statistics.median(timeit.repeat(call, number=1, repeat=repeat))


def record_of(years: float, variant: int = 0) -> core.FlowRecord:
    return core.FlowRecord("x", flow_of(years, variant), "ft3/s", AREA_SQMI)


def separations() -> None:
    from baseflow import methods as compiled

    flow, area = flow_of(100), AREA_SQMI
    q = flow.to_numpy().copy()
    lh = baseflowx.lh(q)  # some of the peers' methods want this, and are not charged for it
    sized = {"area_sqmi": area}
    cases: list[tuple[str, dict[str, Any], Any, Any]] = [
        ("ukih", {}, lambda: baseflowx.ukih(q, lh), lambda: compiled.UKIH(q, lh)),
        ("lyne_hollick", {"variant": "two_pass"}, lambda: baseflowx.lh(q), lambda: compiled.LH(q)),
        ("lyne_hollick", {}, lambda: baseflowx.lh_multi(q, num_pass=3), None),
        (
            "eckhardt",
            {"alpha": 0.98, "bfi_max": 0.8},
            lambda: baseflowx.eckhardt(q, 0.98, 0.8),
            lambda: compiled.Eckhardt(q, lh, 0.98, 0.8),
        ),
        ("part", sized, lambda: baseflowx.part(q, area), None),
        ("hysep_fixed", sized, lambda: baseflowx.fixed(q, area), lambda: compiled.Fixed(q, area)),
        ("hysep_sliding", sized, lambda: baseflowx.slide(q, area), lambda: compiled.Slide(q, area)),
        (
            "hysep_local",
            sized,
            lambda: baseflowx.local(q, lh, area),
            lambda: compiled.Local(q, lh, area),
        ),
    ]
    rows, peer_total = [], 0.0
    for method, parameters, plain, numba in cases:
        ours, theirs = (
            median_ms(partial(core.separate, flow, method, **parameters)),
            median_ms(plain),
        )
        peer_total += 0 if "variant" in parameters else theirs
        first, warm = (median_ms(numba, 1), median_ms(numba)) if numba else (0, 0)
        others = (
            [f"{first:.0f} ({first / ours:.0f}×)", f"{warm:.2f} ({warm / ours:.1f}×)"]
            if numba
            else ["–", "–"]
        )
        label = f"`{method}`" + (f", {parameters['variant']}" if "variant" in parameters else "")
        rows.append([label, f"{ours:.2f}", f"{theirs:.0f} ({theirs / ours:.0f}×)", *others])
    whole = median_ms(partial(core.analyse, record_of(100)))
    rows.append(
        [
            "All of `analyse`, against the seven default methods above",
            f"{whole:.1f}",
            f"{peer_total:.0f} ({peer_total / whole:.0f}×)",
            "–",
            "–",
        ]
    )
    print_table(
        ["100 years, ms", "Ours", "baseflowx", "baseflow, first call", "baseflow, warm"], rows
    )


def real_gauges() -> None:
    """The 102 north-eastern gauges, where the folder of shared data is at hand."""
    gauges, flows = northeast()
    areas = gauges["area_sqmi"].items()
    records = [core.FlowRecord(site, flows[site].dropna(), "ft3/s", area) for site, area in areas]
    series = [(r.flow.dropna().to_numpy().copy(), r.area_sqmi) for r in records]
    filtered = [baseflowx.lh(q) for q, _ in series]

    def ours(settings: core.Settings) -> None:
        for record in records:
            core.analyse(record, settings)

    def peer() -> None:
        for (q, area), lh in zip(series, filtered, strict=True):
            baseflowx.ukih(q, lh)
            baseflowx.lh_multi(q, num_pass=3)
            baseflowx.eckhardt(q, 0.98, 0.8)
            for method in (baseflowx.part, baseflowx.fixed, baseflowx.slide):
                method(q, area)
            baseflowx.local(q, lh, area)

    topics = dict.fromkeys(("low_flows", "recharge", "alteration"), True)
    default, every = (
        median_ms(partial(ours, settings), 7)
        for settings in (core.Settings(), core.Settings(**topics, alteration_before_to=1997))
    )
    rows = [
        [name, f"{ms / len(records):.1f}", f"{ms / default:.1f}×"]
        for name, ms in (
            ("`analyse`", default),
            ("`analyse`, with low flows, recharge and alteration", every),
            ("baseflowx's seven separations", median_ms(peer, 1)),
        )
    ]
    print_table(["102 north-eastern gauges of 35 years", "ms a gauge", "Ratio"], rows)


def single_records() -> None:
    century = record_of(100)

    def classed(method: str) -> None:
        analysis = Analysis(century, core.Settings(class_method=method))
        for statistic in TOPICS["classes"].statistics:
            statistic(analysis, Draft({}, [], never_cancel))
        for name in ("iha", "hefr"):
            TABLES[name].compute(analysis, never_cancel)

    rows = [
        [
            f"A century classed by `{m}`, with attributes, events, IHA and HEFR statistics",
            f"{median_ms(partial(classed, m)):.0f} ms",
        ]
        for m in ("iha", "mbfit")
    ]
    short, long = (median_ms(partial(core.analyse, record_of(years))) for years in (30, 300))
    rows += [
        ["`analyse`, 30 years", f"{short:.1f} ms"],
        ["`analyse`, 300 years", f"{long:.0f} ms ({long / short:.1f} times that)"],
    ]

    q = flow_of(31_046 / 365.25).to_numpy()
    sample = recession_constants(q, 6, 2)[:572]
    for label, sigma in (("", 0.0), (", with gauge error", 0.1)):

        def bootstrap(sigma: float = sigma) -> None:
            medians, weights = exact_medians(sample)
            Ensemble(q, medians, None, True, lambda: None).spread(weights, sigma, 0.8)

        seconds = median_ms(bootstrap) / 1000
        tracemalloc.start()
        bootstrap()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        what = f"Bootstrap of {len(q):,} days and {len(sample)} recession constants"
        rows.append([what + label, f"{seconds:.2f} s, {megabytes:.0f} MB"])
    print_table(["One record", "Cost"], rows)


def in_threads(workers: int, work: Callable[[Any], Any], items: list[Any]) -> None:
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(work, items))


def threads() -> None:
    rows = []
    for uncertainty, count in ((False, 300), (True, 60)):
        records = [record_of(30, variant) for variant in range(count)]
        analyse = partial(core.analyse, settings=core.Settings(uncertainty=uncertainty))
        times = [
            median_ms(partial(in_threads, workers, analyse, records)) / count for workers in (1, 2)
        ]
        rows.append(
            [
                "With uncertainty" if uncertainty else "Default",
                *(f"{ms:.1f}" for ms in times),
                f"{times[0] / times[1]:.2f}×",
            ]
        )
    print_table(["30 years, ms a gauge", "One thread", "Two threads", "Gain"], rows)


if __name__ == "__main__":
    print(
        f"{os.cpu_count()} cores, Python {platform.python_version()}, "
        f"numpy {np.__version__}, pandas {pd.__version__}\n"
    )
    separations()
    if REFERENCE.is_dir():
        real_gauges()
    single_records()
    threads()
