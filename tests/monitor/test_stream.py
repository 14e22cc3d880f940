import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import HEADER, capture_of, heard, sample_lines

LINES = sample_lines(range(500, 800))
CLEAN = HEADER + "".join(LINES)


@given(st.integers(1, 50))
def test_lines_survive_any_chunking(size):
    data = CLEAN.replace("\n", "\r\n")
    assert heard(*(data[n : n + size] for n in range(0, len(data), size)))[1] == CLEAN.splitlines()


@pytest.mark.parametrize("noise", [b"\x00\xf8\xfe", b"4 -12\r\n\xff\r\n", b"x" * 100_000], ids=len)
def test_the_noise_of_a_reset_is_skipped(noise):
    decoder, lines = heard(noise, CLEAN)
    assert lines == CLEAN.splitlines()
    assert decoder.skipped >= 1


def test_joining_in_mid_stream_drops_only_a_cut_line():
    lines = sample_lines(range(500, 510), 12_345_678)
    assert capture_of(*lines).timeline.samples == 10
    assert capture_of(lines[0][2:], *lines[1:]).timeline.samples == 9


def test_gaps_are_counted_and_the_rate_leaves_them_out():
    capture = capture_of(HEADER, *LINES[:10], "# lost 5\n", *LINES[15:], CLEAN)
    assert capture.timeline.gaps_at == [10, 295]
    assert capture.timeline.lost == 5
    assert capture.restarts == 1
    assert capture.timeline.rate_hz == 1e6 / 33332


def test_the_wrap_of_the_clock_is_no_gap():
    assert capture_of(HEADER, *sample_lines(range(20), 2**32 - 100_000)).timeline.gaps_at == []


def test_the_users_own_prints_become_comments():
    assert heard(CLEAN, "button pressed\n")[1][-1] == "# button pressed"


@given(st.lists(st.binary(max_size=30) | st.sampled_from(CLEAN.encode().splitlines(keepends=True)[:45])))
def test_only_samples_and_printable_comments_get_through(chunks):
    for line in heard(*chunks)[1]:
        assert line.replace("\t", " ").isprintable()
        assert line.startswith("#") or len([int(field) for field in line.split()]) == 3


@pytest.mark.parametrize("is_stated", [True, False])
@pytest.mark.parametrize("period_us", [10_000, 40_000, 100_000])
def test_a_restart_at_another_rate_loses_nothing(period_us, is_stated):
    again = [f"{n * period_us} 500 0\n" for n in range(1, 40)]
    timeline = capture_of(CLEAN, HEADER.replace("33332", str(period_us)) if is_stated else HEADER, *again).timeline
    assert timeline.gaps_at == [300]
    assert timeline.rate_hz == 1e6 / period_us


@pytest.mark.parametrize(
    "spoil", [lambda line: line[1:], lambda line: line[:3] + line[4:], lambda line: f"9{line[1:]}"]
)
@pytest.mark.parametrize("count", [1, 2, 3, 7])
def test_a_spoiled_time_is_one_spoiled_line(spoil, count):
    capture = capture_of(HEADER, *LINES[:100], *map(spoil, LINES[100 : 100 + count]), *LINES[100 + count :])
    assert capture.restarts == 0
    assert len(capture.spoiled) == count
    assert capture.duration_s == pytest.approx(299 * 0.033332)


def test_a_true_jump_of_the_time_loses_no_line():
    capture = capture_of(HEADER, *LINES[:100], *LINES[150:200], *sample_lines([600] * 50))
    assert capture.timeline.samples == 200
    assert capture.timeline.lost == 50
    assert capture.restarts == 1


@pytest.mark.parametrize("printed", ["72", "BPM: 72", "beat "])
def test_a_print_with_no_line_end_costs_no_sample(printed):
    decoder, lines = heard(HEADER, *(printed * (n % 25 == 24) + line for n, line in enumerate(LINES)))
    assert [line for line in lines if not line.startswith("#")] == [line.strip() for line in LINES]
    assert decoder.glued == 12
