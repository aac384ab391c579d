"""Holds a run between two gauges, so that a test can act in the middle of it."""

import threading

from baseflow_mapper.gis.layers import layer_run


class Gate:
    def __init__(self, monkeypatch):
        self._allowed, self._changed = None, threading.Condition()
        self.is_holding = False
        analyse_gauges = layer_run.analyse_gauges

        def held(gauges, reader, settings, monitor, known):
            for number, outcome in enumerate(
                analyse_gauges(gauges, reader, settings, monitor, known)
            ):
                with self._changed:
                    while self._allowed is not None and number >= self._allowed:
                        self.is_holding = True
                        self._changed.wait(0.01)
                        monitor.checkpoint()
                yield outcome

        monkeypatch.setattr(layer_run, "analyse_gauges", held)
        monkeypatch.setattr(layer_run, "_GATHER_SECONDS", 0)

    def hold_after(self, count):
        self._allowed, self.is_holding = count, False

    def open(self):
        with self._changed:
            self._allowed = None
            self._changed.notify_all()
