"""Made-up rivers."""

from collections import defaultdict

import numpy as np
import pandas as pd


def attributes(outcome):
    """Of a gauge in a batch, as a row without an earlier result would hold them."""
    return defaultdict(lambda: None, getattr(outcome, "attributes", outcome))


def series(values, start="2000-10-01"):
    return pd.Series(np.array(values, dtype=float), index=pd.date_range(start, periods=len(values)))


def storms(days=1500, seed=1, start="2000-10-01"):
    """Storms draining through a fast and a slow store, rounded to three digits as USGS does."""
    random = np.random.default_rng(seed)
    wetness = 1 + 0.6 * np.sin(np.arange(days + 400) * 2 * np.pi / 365.25)
    rain = random.exponential(300, days + 400) * (random.random(days + 400) < 0.07 * wetness)
    lag = np.arange(400)
    response = 0.6**lag * random.uniform(0.2, 1) + 0.05 * random.uniform(0.95, 0.985) ** lag
    flow = np.convolve(rain, response)[400 : days + 400] + 1
    scale = 10.0 ** (2 - np.floor(np.log10(flow)))
    return series(np.rint(flow * scale) / scale, start)


def as_written(flow, least=0.1):
    """To three digits, and to no finer than `least`, as an agency publishes it."""
    flow = np.rint(flow / least) * least
    scale = 10.0 ** (2 - np.floor(np.log10(np.maximum(flow, least))))
    return np.rint(flow * scale) / scale


def arid(years=30, seed=1, drought=()):
    """A flashy river that dries up on most summers. The years of `drought` get a fifth the rain."""
    random, days = np.random.default_rng(seed), years * 365
    wetness = np.exp(random.normal(0, 0.5, years))
    wetness[list(drought)] *= 0.2
    season = (1 + np.sin(np.arange(days) * 2 * np.pi / 365.25)) * wetness.repeat(365)
    rain = np.exp(random.normal(4, 1.3, days)) * (random.random(days) < 0.03 * season + 0.003)
    lag = np.arange(200)
    flow = np.convolve(rain * wetness.repeat(365), 0.15**lag + 0.02 * 0.93**lag)[:days]
    return series(as_written(np.maximum(flow - 0.1, 0)))


def frozen(years=30, seed=1):
    """A river whose winter flows are one figure for weeks on end, as estimates under ice are."""
    random, flow = np.random.default_rng(seed), storms(int(years * 365.25), seed).to_numpy().copy()
    for year in range(years):
        first = int(year * 365.25) + random.integers(60, 90)
        stop, under_ice = first + random.integers(20, 70), random.integers(4, 8)
        flow[first - 10 : first] = np.geomspace(flow[first - 10], under_ice + 1, 10).round(1)
        flow[first:stop] = under_ice
    return series(flow)


def dammed(years=30, seed=1):
    """Gates hold the flow at one of a few releases for days or months, and change it overnight."""
    random, days = np.random.default_rng(seed), years * 365
    lengths = np.clip(random.exponential(18, days // 10), 4, 90).astype(int)
    setting = np.cumsum(random.integers(1, 5, len(lengths))) % 5
    return series(np.array([8, 25, 100, 400, 1500])[setting].repeat(lengths)[:days])


def years_in_runs(count, years, correlation, seed=0):
    """Rows of yearly values with a variance of 1, and that lag-1 correlation."""
    values = np.random.default_rng(seed).normal(size=(count, years))
    for year in range(1, years):
        values[:, year] *= np.sqrt(1 - correlation**2)
        values[:, year] += correlation * values[:, year - 1]
    return values
