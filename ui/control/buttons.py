"""What each button and menu entry of the docks does."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.sources.files.kinds import FILES
from ...i18n import tr
from ..common.widgets import add_action

if TYPE_CHECKING:
    from ..workbench import Workbench


def connect_buttons(bench: Workbench) -> None:
    control, layer_maker, runs, commands = (
        bench.control,
        bench.layer_maker,
        bench.runs,
        bench.commands,
    )
    navigator, records = bench.navigator, bench.records
    find, more = control.gauges.find_button.menu(), control.more_button.menu()
    add_action(find, tr("By state, HUC or polygon…"), layer_maker.find_elsewhere)
    add_action(find, tr("From flow files…"), lambda: commands.import_flows(FILES.name))
    add_action(find, tr("Load demo"), layer_maker.load_demo)
    add_action(more, tr("Show hydrograph"), navigator.open)
    add_action(more, tr("Run with a full refresh from USGS"), lambda: runs.run(refresh=True))
    add_action(more, tr("Options: API key and cache…"), commands.edit_options)
    control.gauges.find_requested.connect(layer_maker.find_in_view)
    control.source.import_requested.connect(commands.import_flows)
    bench.pick_tool.clicked.connect(navigator.clicked)
    bench.pick_tool.picked.connect(control.gauges.follow_picks)
    bench.plotter.apply_requested.connect(lambda config: runs.apply(config, navigator.feature_id))
    records.period_chosen.connect(control.set_period)
    records.aside_requested.connect(bench.set_aside.set_aside)
    records.gauges_chosen.connect(navigator.choose)
    for button, command in (
        (control.run_button, runs.run),
        (control.retry_button, runs.retry),
        (control.mismatch.update_button, runs.update_the_rest),
        (control.cancel_button, runs.cancel),
        (control.cancel_button, layer_maker.cancel),
        (control.cancel_button, bench.study.jobs.cancel),
        (control.records_button, lambda: navigator.open(records)),
        (control.demo_button, layer_maker.load_demo),
        (control.export_button, commands.export),
        (control.save_button, commands.save_settings),
        (control.load_button, commands.load_settings),
        (control.reset_button, commands.reset_settings),
    ):
        button.clicked.connect(lambda _, command=command: command())
