"""What a field's name says about its use as a descriptor."""

from __future__ import annotations

import re

from ...topics.catalogue import FIELDS

_AREA = re.compile(
    r"((drain(age)?|catch(ment)?|basin|watershed|camels|contrib|bf)_?)*"
    r"(area|area_?(km2?|sq_?km|mi2|sq_?mi|m2|ha|va|gages2)|km2|sq_?km|sq_?mi)"
)
_FROM_FLOW = re.compile(
    r"bfi|base_?flow|runoff|discharge|stream_?elas|fdc|hfd|streamflow|flashiness|recession|"
    r"recharge|rech\d|low_?flow|(^|_)q\d+|"
    r"(^|_)(q|q\d+|qmean|qm|flows?|mam\d*)(_|$)"
)
# Numbers that name, place or date a gauge, and those that this plugin's tools write.
_NOT_A_TRAIT = re.compile(
    r"(ogc_|object|com|sta|feature)?_?f?id(_\d)?|.*_(id|no|nr|code)|(site|station|gauge|gage)|huc.*|"
    r"(.*_)?(lat|latitude|lon|long|longitude|easting|northing)(_.*)?|[xy]|fold|block|run|"
    r"(.*_)?years?|rec_.*|(est|adj|obs|desc)_.*|has_flows|area_ratio|shape_.*|.*(count|_sum)"
)


def is_area(name: str) -> bool:
    """The area of a whole catchment, which enters a model as its logarithm."""
    return bool(_AREA.fullmatch(name.lower()))


def is_from_flow(name: str) -> bool:
    """Such a field would hand the model the answer, and no ungauged place can have it."""
    # A result may have been joined with a prefix, or kept under a name such as k_days_1.
    stem = re.sub(r"_\d$", "", name.lower())
    is_result = name.lower() in FIELDS or any(f"_{stem}".endswith(f"_{own}") for own in FIELDS)
    return not is_area(name) and bool(is_result or _FROM_FLOW.search(name.lower()))


def may_describe(name: str) -> bool:
    """Whether to take a numeric field as a descriptor without being asked."""
    return not (is_from_flow(name) or _NOT_A_TRAIT.fullmatch(name.lower()))
