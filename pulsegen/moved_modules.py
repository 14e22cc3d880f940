"""Keeps released import paths working for modules that have moved."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each released path below pulsegen, and its home today. One that was split has several.
_HOMES = {
    "analysis.digital": "sensors.max3010x.channels",
    "capture.capture_reader": "recordings.capture_reader",
    "capture.cells": "recordings.cells",
    "capture.reader": "recordings.reader",
    "capture.series": "recordings.series",
    "capture.stream": "stream.decoder",
    "capture.stream_format": "stream.lines stream.header",
    "capture.table_layout": "recordings.tables.layout",
    "capture.table_reader": "recordings.tables.reader",
    "capture.table_times": "recordings.tables.times",
    "cli.analysis_table": "analysis.class_table",
    "cli.analyze": "cli.commands.analyze",
    "cli.bench": "cli.simulated_setup",
    "cli.build": "cli.commands.build",
    "cli.check": "cli.commands.check",
    "cli.design": "cli.commands.design",
    "cli.doctor": "cli.commands.doctor",
    "cli.filter": "cli.commands.filter",
    "cli.generate": "cli.commands.generate",
    "cli.init": "cli.commands.init",
    "cli.monitor": "cli.commands.monitor",
    "cli.options": "cli.flags",
    "cli.reading": "simulator.playback",
    "cli.simulate": "cli.commands.simulate",
    "cli.simulated_sensor": "cli.simulated_setup",
    "cli.upload": "cli.commands.upload",
    "cli.virtual_board": "cli.commands.virtual_board",
    "dsp.beat_tuning": "dsp.detector.tuning",
    "dsp.beats": "dsp.detector.beats",
    "dsp.bounds": "dsp.filters.bounds",
    "dsp.cascade": "dsp.filters.cascade",
    "dsp.cascade.denominators": "dsp.filters.cascade.denominators",
    "dsp.cascade.design": "dsp.filters.cascade.search",
    "dsp.cascade.numerators": "dsp.filters.cascade.numerators",
    "dsp.cascade.scaling": "dsp.filters.cascade.scaling",
    "dsp.cascade.target": "dsp.filters.cascade.target",
    "dsp.cascade.wish": "dsp.filters.cascade.ideals",
    "dsp.design": "dsp.filters.band_search",
    "dsp.detector.leveller": "sensors.max3010x.leveller",
    "dsp.detector.likeness": "dsp.detector.frozen.likeness",
    "dsp.detector.picker": "dsp.detector.frozen.picker",
    "dsp.detector.trust": "dsp.detector.frozen.trust",
    "dsp.impulse_sums": "dsp.filters.impulse_sums",
    "dsp.models": "dsp.filters.models",
    "dsp.report": "dsp.filters.report",
    "dsp.response": "dsp.filters.response",
    "dsp.spec": "dsp.filters.spec",
    "dsp.stability": "dsp.filters.stability",
    "firmware.avr_arithmetic": "firmware.filter.avr_arithmetic",
    "firmware.avr_step": "firmware.filter.avr_step",
    "firmware.examples": "firmware.files",
    "firmware.filter_choice": "settings.filter_choice",
    "firmware.filter_file": "firmware.filter.file",
    "firmware.filter_source": "firmware.filter.source",
    "recordings.evidence": "signals.evidence",
    "recordings.long_table": "recordings.tables.long_table",
    "recordings.marks": "recordings.capture_clock",
    "recordings.resampling": "signals.resampling",
    "recordings.serial_log": "recordings.tables.serial_log",
    "recordings.table_channels": "recordings.tables.channels",
    "recordings.table_clock": "recordings.tables.clock",
    "recordings.table_columns": "recordings.tables.columns",
    "recordings.table_grid": "recordings.tables.grid",
    "recordings.table_header": "recordings.tables.header",
    "recordings.table_layout": "recordings.tables.layout",
    "recordings.table_reader": "recordings.tables.reader",
    "recordings.table_rows": "recordings.tables.rows",
    "recordings.table_times": "recordings.tables.times",
    "settings.schema": "settings.options",
    "settings.sensors": "sensors.catalogue sensors.max3010x.facts",
    "simulator.digital_sensor": "sensors.max3010x.twin",
    "simulator.max3010x": "sensors.max3010x.twin_chip",
    "simulator.run": "simulator.chip",
}
MOVED = {f"pulsegen.{path}": [f"pulsegen.{home}" for home in homes.split()] for path, homes in _HOMES.items()}
# Under their released paths, these keep their released names.
_RENAMED = {
    "pulsegen.dsp.cascade.design": {"grant": "design_cascade"},
    "pulsegen.dsp.cascade.wish": {"Wish": "Butterworth", "NAMES": "KIND_NAMES"},
    "pulsegen.dsp.report": {"is_hearts": "suits_a_pulse"},
}


class Forwarder:
    """An import hook, so that a moved module is loaded only when it is asked for."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(home) for home in MOVED[module.__name__]]
        renamed = _RENAMED.get(module.__name__, {})
        if len(homes) == 1 and not renamed:
            sys.modules[module.__name__] = homes[0]
            return
        for home in homes:
            vars(module).update({name: value for name, value in vars(home).items() if not name.startswith("__")})
        for old_name, name in renamed.items():
            setattr(module, old_name, getattr(module, name))
