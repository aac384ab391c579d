"""Shows an agency's terms before it is first asked for anything."""

from __future__ import annotations

import html
from collections.abc import Iterable

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QLabel, QWidget

from ...core.sources.download.agency import Agency
from ...core.sources.download.client import Terms
from ...gis.network import accept_terms, has_accepted_terms
from ...i18n import tr
from ..common.widgets import ask, form_layout, ok_and_cancel, plain_label


class TermsDialog(QDialog):
    def __init__(self, parent: QWidget, agency: Agency, terms: Terms) -> None:
        super().__init__(parent, windowTitle=tr("{0}: terms of use").format(agency.label))
        self.setMinimumWidth(480)
        link = '<a href="{}">{}</a>'.format(html.escape(terms.url), tr("Read the terms"))
        buttons = ok_and_cancel(self, tr("I accept"))
        decline = buttons.button(QDialogButtonBox.StandardButton.Cancel)
        decline.setText(tr("Go on without these gauges"))
        buttons.button(QDialogButtonBox.StandardButton.Ok).setAutoDefault(False)
        decline.setDefault(True)
        form = form_layout(self, 10)
        form.addRow(plain_label(terms.summary))
        form.addRow(QLabel(link, openExternalLinks=True, toolTip=terms.url))
        form.addRow(buttons)


def ask_about_terms(parent: QWidget, agencies: Iterable[Agency]) -> list[Agency]:
    """Gives those whose terms were declined."""
    declined = []
    for agency in agencies:
        if (terms := agency.server.terms) and not has_accepted_terms(agency.server):
            if ask(TermsDialog(parent, agency, terms)):
                accept_terms(agency.server)
            else:
                declined.append(agency)
    return declined
