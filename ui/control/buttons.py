"""What each button and menu entry of the control panel does."""

from __future__ import annotations

from ...core.sources.collections.source import COLLECTION
from ...core.sources.files.kinds import FILES
from ...i18n import tr
from ..common.widgets import add_action
from ..hydrograph.navigator import GaugeNavigator
from .commands import Commands
from .dock import ControlDock
from .layer_maker import GaugeLayerMaker
from .run_controller import RunController


def connect_buttons(
    control: ControlDock,
    layer_maker: GaugeLayerMaker,
    runs: RunController,
    commands: Commands,
    navigator: GaugeNavigator,
) -> None:
    find, more = control.gauges.find_button.menu(), control.more_button.menu()
    add_action(find, tr("By name, polygon, state or HUC…"), layer_maker.find_elsewhere)
    add_action(find, tr("By site number…"), commands.take_site_numbers)
    add_action(
        find, tr("From flow files…"), lambda: commands.import_flows(FILES.name, wants_gauges=True)
    )
    add_action(
        find,
        tr("From a collection…"),
        lambda: commands.import_flows(COLLECTION.name, wants_gauges=True),
    )
    add_action(find, tr("Example study"), layer_maker.load_example)
    add_action(find, tr("Load demo"), layer_maker.load_demo)
    add_action(more, tr("Show hydrograph"), navigator.open)
    add_action(more, tr("Run with a full refresh"), lambda: runs.run(refresh=True))
    add_action(more, tr("Options: API key and cache…"), commands.edit_options)
    control.gauges.find_requested.connect(layer_maker.find_in_view)
    control.source.import_requested.connect(commands.import_flows)
    layer_maker.example_ready.connect(runs.run_all)
    for button, command in (
        (control.run_button, runs.run),
        (control.retry_button, runs.retry),
        (control.mismatch.update_button, runs.update_the_rest),
        (control.year_advice.button, runs.take_advised_year),
        (control.cancel_button, runs.cancel),
        (control.cancel_button, layer_maker.cancel),
        (control.example_button, layer_maker.load_example),
        (control.help_button, commands.show_help),
        (control.longest_button, navigator.show_longest),
        (control.demo_button, layer_maker.load_demo),
        (control.export_button, commands.export),
        (control.save_button, commands.save_settings),
        (control.load_button, commands.load_settings),
        (control.reset_button, commands.reset_settings),
    ):
        button.clicked.connect(lambda _, command=command: command())
