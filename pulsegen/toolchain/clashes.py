"""Finds what compiles and still can't work beside the monitor. The board's family knows most of what that is."""

from pulsegen.boards.board import Clash, Program
from pulsegen.firmware.own_code import Code, find_slips
from pulsegen.firmware.plan import Plan
from pulsegen.toolchain.compiler import Firmware


def find_clashes(plan: Plan, firmware: Firmware, code: Code) -> list[Clash]:
    entry_bytes = plan.sensor.entry_bytes if plan.uses_timer else 0
    program = Program(
        code, firmware.symbols, firmware.ram_bytes, plan.sensor.uses_adc, plan.settings.queue, entry_bytes
    )
    return find_slips(plan, code) + firmware.board.clashes(program)
