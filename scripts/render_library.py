"""Writes the generated files of PulseMonitor/: its defaults, the judge's weights and one example's driver."""

from pulsegen.firmware.files import LIBRARY
from pulsegen.firmware.library import generated_files
from pulsegen.saving import write_if_changed

if __name__ == "__main__":
    for name, text in generated_files().items():
        write_if_changed(LIBRARY / name, text.encode())
