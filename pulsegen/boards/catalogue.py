"""The boards that pulsegen knows."""

import re

from pulsegen.boards.avr import models as avr
from pulsegen.boards.board import Board
from pulsegen.boards.generic import GENERIC
from pulsegen.errors import bad_setting

MODELS: dict[str, Board] = {**avr.MODELS, GENERIC.id: GENERIC}  # by their everyday names
BOARDS = {board.id: board for board in MODELS.values()}
BUILDABLE_NAMES = [name for name, board in MODELS.items() if board.is_buildable]
SIMULATED_MCU = avr.UNO.mcu
_SIMULATED = [board for board in avr.MODELS.values() if board.mcu == SIMULATED_MCU]
SIMULATED_NAMES = [name for name, board in MODELS.items() if board.built_as in _SIMULATED]
_OTHER_NAMES = {"unor3": avr.UNO, "mega2560": avr.MODELS["mega"]}


def _plain(name: str) -> str:
    return re.sub(r"^arduino|[-_ ]", "", name.lower())


def find_board(board_id: str) -> Board:
    wanted = _plain(board_id)
    for name, board in (MODELS | BOARDS | _OTHER_NAMES).items():
        if _plain(name) == wanted:
            return board
    begun = [name for name in BOARDS if wanted and _plain(name).startswith(wanted)]
    guess = f"Did you mean {' or '.join(begun)}? " if begun else ""
    raise bad_setting(
        "board",
        repr(board_id),
        f"is not supported. {guess}Choose from: {', '.join(BUILDABLE_NAMES)}. For another kind of "
        'board, such as an ESP32, a Pico or an Uno R4, use "generic".',
    )
