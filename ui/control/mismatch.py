"""The lasting mark that the layer's results are not all those of the form."""

from __future__ import annotations

from ...core.run.config import RunConfig
from ...core.topics.catalogue import TOPICS, topics_on
from ...gis.layers.contents import StoredRow, rows_by_run
from ...i18n import tr
from ..common.widgets import Notice, first_few, tool_button


class MismatchNotice(Notice):
    def __init__(self) -> None:
        update = tool_button("", "", tip=tr("Run those gauges with the settings in the form"))
        revert = tool_button(
            "", tr("Use the layer's"), tip=tr("Put the settings of the results back in the form")
        )
        super().__init__(update, revert)
        self.update_button, self.revert_button = update, revert
        self.behind: list[int] = []  # the features to run again
        self.stored: RunConfig | None = None  # the commonest that differs from the form
        self._runs: list[list[StoredRow]] = []
        self._outdated: list[StoredRow] = []

    def set_rows(self, rows: list[StoredRow]) -> None:
        rows = [row for row in rows if not row.set_aside]  # the others are all on the map
        self._runs = rows_by_run(rows)
        self._outdated = [row for row in rows if row.outdated]

    def compare(self, form: RunConfig | None, is_running: bool) -> None:
        """`form` is None while its settings contradict each other."""
        others = [
            rows
            for rows in self._runs
            if not (form and rows[0].config) or rows[0].config.differences_from(form)
        ]
        unlike = [row for rows in others for row in rows]
        self.behind = sorted({row.feature_id for row in (*unlike, *self._outdated)})
        self.stored = next((rows[0].config for rows in others if rows[0].config), None)
        differences = list(
            dict.fromkeys(t for rows in others for t in _differences(rows[0].config, form))
        )
        sentences = []
        if len(self._runs) > 1:
            text = tr(
                "The layer mixes {runs} runs. {count:,} result(s) (differs|differ) from the form, "
                "and (was|were) made with {what}."
            )
        else:
            text = tr("The results differ from the form. They were made with {what}.")
        if others:
            sentences.append(
                text.format(runs=len(self._runs), count=len(unlike), what=first_few(differences))
            )
        if form and (unticked := _unticked(others, form)):
            sentences.append(tr("A run would clear the figures of: {0}.").format(unticked))
        if self._outdated:
            text = tr("{0:,} gauge(s) (has|have) another site id or area than (its|their) result.")
            sentences.append(text.format(len(self._outdated)))
        self.say("" if is_running else " ".join(sentences), "; ".join(differences))
        self.update_button.setText(tr("Update {0:,} gauge(s)").format(len(self.behind)))
        self.update_button.setEnabled(form is not None)
        self.revert_button.setVisible(self.stored is not None)


def _differences(stored: RunConfig | None, form: RunConfig | None) -> list[str]:
    if stored is None:
        return [tr("settings that cannot be read")]
    return stored.differences_from(form) if form else [tr("other settings")]


def _unticked(runs: list[list[StoredRow]], form: RunConfig) -> str:
    """The topics that these runs had on, and the form has not."""
    had = topics_on(*(rows[0].config.settings for rows in runs if rows[0].config))
    switches = [TOPICS[name].switch for name in had if name not in topics_on(form.settings)]
    return ", ".join(switch.label for switch in switches if switch)
