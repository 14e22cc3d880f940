"""Keeps released import paths working for modules that have moved."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Modules below pulsegen that kept their names: how the path began, how it begins today, and those names.
_SHIFTED = (
    ("analysis.", "exports.", "class_table"),
    ("capture.", "recordings.", "capture_reader cells reader series"),
    ("capture.table_", "recordings.tables.", "layout reader times"),
    ("cli.", "cli.commands.", "analyze build check design doctor filter generate init monitor simulate upload"),
    ("cli.", "cli.commands.", "virtual_board"),
    ("dsp.", "dsp.detector.", "beats"),
    ("dsp.", "dsp.filters.", "bounds cascade impulse_sums models report response spec stability"),
    ("dsp.cascade.", "dsp.filters.cascade.", "denominators numerators scaling target"),
    ("dsp.detector.", "dsp.detector.frozen.", "likeness picker trust"),
    ("firmware.", "firmware.filter.", "avr_arithmetic avr_step"),
    ("recordings.", "recordings.formats.", "edf_reader workbook"),
    ("recordings.tables.", "recordings.formats.", "foreign"),
    ("recordings.", "recordings.tables.", "long_table serial_log"),
    ("recordings.", "signals.", "evidence resampling"),
    ("recordings.table_", "recordings.tables.", "channels clock columns grid header layout reader rows times"),
)
# Each released path, and its home today. One that was split has several.
_HOMES = {old + name: new + name for old, new, names in _SHIFTED for name in names.split()} | {
    "analysis.digital": "sensors.max3010x.channels",
    "analysis.export": "exports.csv_files",
    "capture.stream": "stream.decoder",
    "capture.stream_format": "stream.lines stream.header",
    "cli.analysis_table": "exports.class_table",
    "cli.bench": "cli.simulated_setup",
    "cli.options": "cli.flags",
    "cli.reading": "simulator.playback",
    "cli.simulated_sensor": "cli.simulated_setup",
    "dsp.beat_tuning": "dsp.detector.tuning",
    "dsp.cascade.design": "dsp.filters.cascade.search",
    "dsp.cascade.wish": "dsp.filters.cascade.ideals",
    "dsp.design": "dsp.filters.band_search",
    "dsp.detector.leveller": "sensors.max3010x.leveller",
    "firmware.boards": "boards.board boards.catalogue",
    "firmware.examples": "firmware.files",
    "firmware.filter.file": "firmware.filter_file",
    "firmware.filter_source": "firmware.filter.source",
    "firmware.filter_choice": "settings.filter_choice",
    "firmware.timing": "boards.board boards.serial_budget",
    "recordings.marks": "recordings.capture_clock",
    "sensors.max3010x.twin": "simulator.digital_sensor",
    "sensors.max3010x.twin_chip": "simulator.max3010x",
    "settings.schema": "settings.options",
    "settings.sensors": "sensors.catalogue sensors.max3010x.facts",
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
