"""Every action that changes a layer, in the real desktop, with the map checked by its pixels."""

from pathlib import Path

from qgis.core import QgsProject, QgsRectangle

from scripts.lib.desktop import pause


class Sitting:
    def __init__(self, desktop, folder, view):
        self.desktop, self.folder, self.view = desktop, folder and Path(folder), view
        self.bench = desktop.open_panel()
        self.control = self.bench.control
        self.checked, self.stale = [], []

    def check(self, action):
        """Notes the action if a forced refresh changes the map."""
        desktop, name = self.desktop, f"{len(self.checked):02} {action}"
        self.bench.messages.clear()
        desktop.settle()
        before = desktop.canvas.viewport().grab().toImage()
        if self.folder:
            desktop.photograph(self.folder / f"{name}.png")
        desktop.canvas.redrawAllLayers()
        desktop.settle()
        self.checked.append(name)
        if desktop.canvas.viewport().grab().toImage() != before:
            self.stale.append(name)

    def find_pick_and_run(self):
        from baseflow_mapper.ui.map.backdrop import zoom_to

        desktop, control = self.desktop, self.control
        desktop.press(control.gauges.find_button)
        self.check("find")
        zoom_to(desktop.canvas, QgsRectangle(*self.view))
        control.layer.selectAll()
        self.check("pick")
        desktop.press(control.run_button)
        self.check("run")

    def change_everything(self):
        from baseflow_mapper import core

        desktop, control, layer = self.desktop, self.control, self.control.layer
        control.settings.show_settings(core.Settings(method="lyne_hollick", low_flows=True))
        desktop.press(control.run_button)
        self.check("run again")
        self.bench.set_aside.set_aside(dict.fromkeys(layer.allFeatureIds()[:2], "Below a dam"))
        self.check("set aside")
        for entry in control.map_button.menu().actions():
            if entry.text() and not entry.menu():
                entry.trigger()
                self.check(f"map {entry.text()}")
        control.map_button.menu().actions()[0].trigger()
        self.bench.set_aside.all_back.trigger()
        self.check("bring back")

        layer.startEditing()
        control.settings.show_settings(core.Settings(method="eckhardt"))
        desktop.settle()
        desktop.press(control.run_button)
        self.check("run in an edit session")
        layer.undoStack().undo()
        self.check("undo")
        layer.rollBack()
        self.check("discard")

    def change_while_the_map_is_drawn(self):
        from baseflow_mapper.gis.maps import styles

        for style in (styles.show_disagreement, styles.show_bfi):
            self.desktop.canvas.redrawAllLayers()
            self.desktop.wait_until(self.desktop.canvas.isDrawing)
            style(self.control.layer)
            self.check("restyle in mid-drawing")


def main(desktop, view, folder=None):
    desktop.arrange()
    sitting = Sitting(desktop, folder, view)
    for _ in range(2):
        QgsProject.instance().setDirty(False)
        desktop.iface.newProject()
        pause(100)
        sitting.find_pick_and_run()
    sitting.change_everything()
    sitting.change_while_the_map_is_drawn()
    return {"checked": len(sitting.checked), "stale": sitting.stale}
