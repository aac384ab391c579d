"""Reference results and sample files, read in place beside the checkout."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from baseflow_mapper.core.sources.files.finding.parsing import EXACT_FLOATS

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
REFERENCE, SAMPLES = SHARED / "reference", SHARED / "samples"

needs_shared = pytest.mark.skipif(not REFERENCE.is_dir(), reason="../shared is absent")

RIVERS = sorted(path.stem for path in (REFERENCE / "flows").glob("*.csv")) or ["absent"]


def dated(path):
    return pd.read_csv(REFERENCE / path, index_col="date", parse_dates=True, **EXACT_FLOATS)


def river(name):
    """The flow, and the river's row of gauges.csv."""
    about = pd.read_csv(REFERENCE / "gauges.csv", index_col="id").loc[name]
    return dated(f"flows/{name}.csv")["flow"], about


def assert_matches(ours, reference, tolerance=1e-9):
    ours, reference = np.asarray(ours, dtype=float), np.asarray(reference, dtype=float)
    np.testing.assert_array_equal(np.isnan(ours), np.isnan(reference))
    error = np.abs(ours - reference) / np.maximum(1, np.abs(reference))
    assert np.nanmax(error, initial=0) <= tolerance


def northeast():
    """The table of the 102 north-east gauges, and a column of flows in ft³/s for each."""
    gauges = pd.read_csv(
        REFERENCE / "northeast" / "northeast_gauges.csv.gz", dtype={"site_no": str}
    )
    return gauges.set_index("site_no"), dated("northeast/northeast_flows_cfs.csv.gz")


def hard_rivers():
    """The table of 50 sound records of dry, frozen and dammed rivers, and their flows in ft³/s."""
    gauges = pd.read_csv(REFERENCE / "hard-rivers" / "gauges.csv", dtype={"site_no": str})
    return gauges.set_index("site_no"), dated("hard-rivers/flows_cfs.csv.gz")
