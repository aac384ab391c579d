"""Made-up regions, whose BFI follows position and clay."""

import numpy as np
import pandas as pd


def made_up_region(count, seed=0):
    random = np.random.default_rng(seed)
    lat, lon = random.uniform(37, 41, count), random.uniform(-80, -75, count)
    clay = random.uniform(5, 40, count)
    bfi = 0.75 + 0.12 * np.sin(lat) * np.cos(lon) - 0.01 * clay + 0.04 * (lat - 39)
    return pd.DataFrame(
        {
            "site_no": [f"0{1_000_000 + number}" for number in range(count)],
            "lat": lat,
            "lon": lon,
            "bfi": bfi + random.normal(0, 0.02, count),
            "area_km2": random.lognormal(5, 1, count),
            "clay": clay,
            "slope": random.uniform(1, 30, count),
        }
    )
