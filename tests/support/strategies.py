"""Hypothesis strategies."""

import numpy as np
from hypothesis import strategies as st

from tests.support.rivers import storms


@st.composite
def awkward_flows(draw, longest=400):
    """Rivers with dry spells, flat spells and gaps, down to no days at all."""
    flow = storms(draw(st.integers(0, longest)), draw(st.integers(0, 10_000)))
    for _ in range(draw(st.integers(0, 3))):
        first = draw(st.integers(0, longest))
        flow.iloc[first : first + draw(st.integers(1, 60))] = draw(st.sampled_from([0, 13, np.nan]))
    return flow
