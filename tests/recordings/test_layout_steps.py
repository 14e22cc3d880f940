"""Each step in understanding a table, by itself."""

import pytest

from pulsegen import PulsegenError
from pulsegen.recordings.series import ReadOptions
from pulsegen.recordings.tables.channels import channels_of, could_be_signals, list_kind
from pulsegen.recordings.tables.clock import find_clock
from pulsegen.recordings.tables.columns import cells_by_column, decimal_mark, describe_columns
from pulsegen.recordings.text.grid import choose_delimiter, find_grid
from pulsegen.recordings.text.header import Preamble, read_header
from pulsegen.recordings.text.makers import read_preamble
from tests.support import pulse_train

PULSE = pulse_train([60 / 72], 6, 50, height=80)[1]
LINES = ["My study", "Sampling rate: 50 Hz", "n;time_ms;ppg", *(f"{n};{20 * n};{x},5" for n, x in enumerate(PULSE))]


def described(lines, delimiter):
    grid = find_grid(lines, delimiter)
    header = read_header(lines, grid, Preamble(), None)
    cells = cells_by_column(grid, header)
    return header, describe_columns(grid, header, cells, decimal_mark(cells))


def test_the_delimiter_is_the_one_that_gives_most_numbers():
    assert choose_delimiter(LINES, None) == ";"


def test_the_grid_finds_the_first_row_of_the_usual_kind():
    assert find_grid(LINES, ";").usual_row == 3


def test_the_grid_refuses_too_many_columns():
    with pytest.raises(PulsegenError, match="limit of 1,000 columns"):
        find_grid([",".join(["1"] * 1001)] * 5, ",")


def test_the_header_has_the_names_and_the_stated_rate():
    header, _ = described(LINES, ";")
    assert (header.names, header.first_row, header.rate) == (["n", "time_ms", "ppg"], 3, 50)


@pytest.mark.parametrize(("second", "rate"), [("64.000000", 64), ("50", 50), (str(PULSE[0]), None), ("600", None)])
def test_a_second_row_is_a_rate_only_if_it_is_unlike_the_samples(second, rate):
    assert read_preamble(["1700000000", second, *map(str, PULSE)]).rate == rate


def test_columns_are_read_under_the_tables_decimal_mark():
    assert described(LINES, ";")[1][2].values[0] == PULSE[0] + 0.5


def test_the_clock_is_the_named_one_and_not_the_counter():
    header, columns = described(LINES, ";")
    assert find_clock(columns, header, None, ReadOptions()).columns[0].name == "time_ms"


def test_counters_and_clocks_are_no_signals():
    assert [column.name for column in could_be_signals(described(LINES, ";")[1])] == ["ppg"]


@pytest.mark.parametrize(("rows", "widths"), [(PULSE.reshape(-1, 3), [3]), (PULSE.repeat(3).reshape(-1, 3), [1, 1, 1])])
def test_a_packet_is_one_channel_and_like_channels_are_several(rows, widths):
    _, columns = described([",".join(map(str, row)) for row in rows], ",")
    assert [len(channel.columns) for channel in channels_of(columns)] == widths


def test_a_waveform_is_no_list():
    assert list_kind(described(LINES, ";")[1][2], None, None, False) is None
