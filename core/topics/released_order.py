"""The order that earlier releases gave to things of different topics.

Spreadsheets and scripts find columns by position, so that order stays. Whatever is not listed here
follows, in the order of the topics: a new topic needs no entry.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")

_ATTRIBUTES = """
    site_no bf_status bf_notes bfi bfi_method bfi_ukih bfi_usgs bfi_lh bfi_eck bfi_part bfi_hyfix
    bfi_hyslid bfi_hyloc bfi_spread eck_alpha eck_bfimax eck_n eck_lo eck_hi bf_area flow_unit
    q_mean bf_mean bf_mm_yr q10 q50 q95 bfi_s1 bfi_s2 bfi_s3 bfi_s4 n_years bfi_sd bfi_cv bfi_trend
    bfi_p date_first date_last n_days n_missing n_invalid n_filled n_prov n_estim n_ice pct_xlow
    pct_low pct_pulse pct_sflood pct_lflood thr_upper thr_lower thr_xlow thr_sflood thr_lflood
    frq_xlow frq_low frq_pulse frq_sflood frq_lflood dur_xlow dur_low dur_pulse dur_sflood
    dur_lflood pk_xlow pk_low pk_pulse pk_sflood pk_lflood low_p25 low_p50 low_p75 s1_p25 s1_p50
    s1_p75 s2_p25 s2_p50 s2_p75 s3_p25 s3_p50 s3_p75 s4_p25 s4_p50 s4_p75 bf_source bf_fetched
    bf_run
"""
_DAILY_COLUMNS = """
    date flow baseflow bf_ukih bf_usgs bf_lh bf_eck bf_part bf_hyfix bf_hyslid bf_hyloc eck_sd
    eck_lower eck_upper code0 code1 code2 code3 provision estimated ice filled suspect
"""
ATTRIBUTES = _ATTRIBUTES.split()
# A topic of release 1.1 gained these, so they go after the fields of all such topics.
LAST_ATTRIBUTES = ("bfi_lo", "bfi_hi", "bfi_p_ser")
COLUMNS = {"daily": _DAILY_COLUMNS.split()}
MAIN_SETTINGS = ("method", "start", "end", "unit", "uncertainty")
# Topics are computed in this order, which is therefore that of the sentences in bf_notes.
COMPUTATION = ("record", "classes", "baseflow", "uncertainty")


def arranged(items: Mapping[str, T], first: Sequence[str]) -> dict[str, T]:
    """`items`, starting with those that `first` names."""
    return {name: items[name] for name in first if name in items} | dict(items)
