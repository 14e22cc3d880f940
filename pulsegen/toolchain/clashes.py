"""Finds what compiles and still can't work beside the monitor. The board's family knows what that is."""

import re
from collections.abc import Mapping

from pulsegen.boards.board import Clash, Program
from pulsegen.firmware.plan import Plan
from pulsegen.toolchain.compiler import Firmware

_COMMENTS = re.compile(r"//.*|(?s:/\*.*?\*/)")


def find_clashes(plan: Plan, firmware: Firmware, own_sources: Mapping[str, bytes]) -> list[Clash]:
    code = {name: _COMMENTS.sub("", text.decode(errors="replace")) for name, text in own_sources.items()}
    entry_bytes = plan.sensor.entry_bytes if plan.uses_timer else 0
    program = Program(
        code, firmware.symbols, firmware.ram_bytes, plan.sensor.uses_adc, plan.settings.queue, entry_bytes
    )
    return firmware.board.clashes(program)
