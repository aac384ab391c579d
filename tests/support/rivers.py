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
