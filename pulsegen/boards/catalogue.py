"""The boards that pulsegen knows."""

import re

from pulsegen.boards import esp32, pico, uno_r4
from pulsegen.boards.avr import models as avr
from pulsegen.boards.board import Board, BuiltBoard
from pulsegen.boards.generic import GENERIC
from pulsegen.errors import bad_setting

# By their everyday names.
_BUILT: dict[str, BuiltBoard] = {**avr.MODELS, **esp32.MODELS, **pico.MODELS, **uno_r4.MODELS}
MODELS: dict[str, Board] = {**_BUILT, GENERIC.id: GENERIC}
BOARDS = {board.id: board for board in MODELS.values()}
BUILDABLE_NAMES = list(_BUILT)
SIMULATED_MCU = avr.UNO.mcu
_SIMULATED = [board for board in avr.MODELS.values() if board.mcu == SIMULATED_MCU]
SIMULATED_NAMES = [name for name, board in MODELS.items() if board.built_as in _SIMULATED]
_OTHER_NAMES = {board.platformio_id: board for board in _BUILT.values() if board.platformio_id}
_OTHER_NAMES |= {"unor3": avr.UNO, "mega2560": avr.MODELS["mega"]}


def _plain(name: str) -> str:
    return re.sub(r"^arduino|^raspberry ?pi|[-_ ]", "", name.lower())


def find_board(board_id: str) -> Board:
    wanted = _plain(board_id)
    for name, board in (MODELS | BOARDS | _OTHER_NAMES).items():
        if _plain(name) == wanted:
            return board
    begun = [name for name, board in MODELS.items() if wanted and _plain(board.id).startswith(wanted)]
    guess = f"Did you mean {' or '.join(begun)}? " if begun else ""
    raise bad_setting(
        "board",
        repr(board_id),
        f'is not supported. {guess}Choose from: {", ".join(BUILDABLE_NAMES)}. For any other board, use "generic".',
    )


def everyday_name(board: Board) -> str:
    return next(name for name, each in MODELS.items() if each is board)


def boards_with(vendor: int, product: int) -> dict[str, Board]:
    """Those that have this USB id, by their everyday names. A serial adapter's id tells of none."""
    return {name: each for name, each in MODELS.items() if vendor in each.usb_makers and product in each.usb_products}
