import pytest
from hypothesis import given
from hypothesis import strategies as st

from pulsegen.monitor.decoder import Stream
from tests.support import HEADER, sample_lines

LINES = sample_lines(range(500, 540))
CLEAN = HEADER + "".join(LINES)


def heard(*chunks):
    stream = Stream()
    lines = [line for chunk in chunks for line in stream.feed(chunk if isinstance(chunk, bytes) else chunk.encode())]
    return "".join(f"{line}\n" for line in lines + stream.flush()), stream.tally


@given(st.integers(1, 50))
def test_lines_survive_any_chunking(size):
    data = CLEAN.replace("\n", "\r\n")
    assert heard(*(data[n : n + size] for n in range(0, len(data), size)))[0] == CLEAN


@pytest.mark.parametrize("noise", [b"\x00\xf8\xfe", b"4 -12\r\n\xff\r\n", b"81234567 512 -40\r\n", b"x" * 100_000])
def test_the_noise_of_a_reset_is_skipped(noise):
    text, tally = heard(noise, CLEAN)
    assert (text, tally.gaps) == (CLEAN, 0)
    assert tally.skipped >= 1


def test_joining_in_mid_stream_drops_only_a_cut_line():
    lines = sample_lines(range(500, 510), 12_345_678)
    assert heard(*lines)[0] == "".join(lines)
    assert heard(lines[0][2:], *lines[1:])[0] == "".join(lines[1:])


def test_gaps_are_counted_and_the_rate_leaves_them_out():
    _, tally = heard(HEADER, *LINES[:10], "# lost 5\n", *LINES[15:], CLEAN)
    assert (tally.samples, tally.gaps, tally.lost, tally.restarts, tally.period_us) == (75, 2, 5, 1, 33332)


def test_the_wrap_of_the_clock_is_no_gap():
    assert heard(HEADER, *sample_lines(range(20), 2**32 - 100_000))[1].gaps == 0


def test_the_users_own_prints_become_comments():
    assert heard(CLEAN, "button pressed\n")[0].endswith("# button pressed\n")


@given(st.lists(st.binary(max_size=30) | st.sampled_from(CLEAN.encode().splitlines(keepends=True))))
def test_only_samples_and_printable_comments_get_through(chunks):
    for line in heard(*chunks)[0].splitlines():
        assert line.replace("\t", " ").isprintable()
        assert line.startswith("#") or len([int(field) for field in line.split()]) == 3


@pytest.mark.parametrize("period_us", [10_000, 40_000, 100_000])
def test_a_restart_at_another_rate_loses_nothing(period_us):
    again = [f"{n * period_us} 500 0\n" for n in range(1, 40)]
    _, tally = heard(CLEAN, HEADER.replace("33332", str(period_us)), *again)
    assert (tally.gaps, tally.lost, tally.restarts, tally.period_us) == (1, 0, 1, period_us)
