"""The parameters that choose an agency and accept its terms."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
)

from ...core.sources.catalogue import AGENCIES
from ...core.sources.download.agency import Agency
from ...i18n import tr
from ..network import has_accepted_terms


def agency_parameters(label: str) -> list[QgsProcessingParameterDefinition]:
    labels = [agency.label for agency in AGENCIES.values()]
    servers = (agency.server for agency in AGENCIES.values())
    terms = [(server.name, server.terms) for server in servers if server.terms]
    names = ", ".join(name for name, _ in terms)
    accept = QgsProcessingParameterBoolean(
        "ACCEPT_TERMS", tr("I accept the terms of {0}").format(names), False, True
    )
    accept.setHelp(" ".join(f"{own.summary} {own.url}" for _, own in terms))
    return [QgsProcessingParameterEnum("AGENCY", label, labels, False, 0, True), accept]


def check_terms(agencies: Sequence[Agency], accepts_terms: bool) -> None:
    """Raises BaseflowError if none of these may be asked. Otherwise each gauge gets its reason."""
    barred = [one.server for one in agencies if not has_accepted_terms(one.server)]
    if agencies and len(barred) == len(agencies) and not accepts_terms:
        raise barred[0].terms_refusal()
