"""Every line of a file is accounted for, so that no rate is wrong in silence."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pulsegen import PulsegenError, analyze
from tests.support import HEADER, pulse_train, sample_lines

PULSE = 1100 - pulse_train([60 / 72], 30, 50, height=120, noise=1.5)[1]
RIGHT = pytest.approx(72, abs=0.3)
HIGH = np.percentile(PULSE, 70)
IS_RISE = np.append(False, (PULSE[1:] > HIGH + 40) & (PULSE[:-1] <= HIGH + 40))
SOME = np.random.default_rng(0).random(len(PULSE)) < 0.08


def written(lines):
    Path("in.txt").write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return "in.txt"


def stamp(seconds):
    return f"13:53:{seconds:06.3f} -> "


@pytest.mark.parametrize(
    ("plain", "worded"),
    [
        ("{x}", "Thump! {x}"),
        ("{x}", "{x} beat"),
        ("{x}", "Beat: {x}"),
        ("{x}", "♥{x}"),
        ("Low {x}", "High {x}"),
        ("Signal: {x}", "Beat Signal: {x}"),
        ("{x},550", "{x},550,peak"),
        ("{stamp}{x}", "{stamp}Thump! {x}"),
        ("{ms},{x}", "Thump! {ms},{x}"),
    ],
)
@pytest.mark.parametrize("above", [PULSE.min() + 8, HIGH, PULSE.max() - 10])
def test_a_number_beside_a_word_is_a_sample(plain, worded, above):
    lines = [(worded if x > above else plain).format(x=x, ms=20 * n, stamp=stamp(n / 50)) for n, x in enumerate(PULSE)]
    result = analyze(written(lines), rate=50)
    assert result.bpm == RIGHT
    assert result.lines == {"samples": len(PULSE), "header": 0, "other_channels": 0, "skipped": 0}


def test_words_may_begin_late_in_a_long_file():
    values = np.tile(PULSE, 6)
    result = analyze(written(f"Thump! {x}" if x > HIGH and n > 5000 else x for n, x in enumerate(values)), rate=50)
    assert result.samples == len(values)


@pytest.mark.parametrize(
    "chatter", ["A beat happened!", "BPM: 72", "72 BPM", "*", "Beat {x}", "Threshold 550", "", "# ok"]
)
@pytest.mark.parametrize("where", [IS_RISE, SOME, np.full(len(PULSE), True)], ids=["beats", "some", "all"])
def test_chatter_is_no_loss(chatter, where):
    lines = [f"{x}\n{chatter.format(x=x)}" if follows else x for x, follows in zip(PULSE, where, strict=True)]
    result = analyze(written(lines), rate=50)
    assert result.bpm == RIGHT
    assert result.warnings == []
    assert result.samples == len(PULSE)


@pytest.mark.parametrize("fault", ["read failed", "ERR 5", "hmm", "# I2C timeout", ""])
def test_lines_in_place_of_samples_keep_their_time(fault):
    result = analyze(written(fault if is_lost else x for x, is_lost in zip(PULSE, SOME, strict=True)), rate=50)
    assert result.bpm == RIGHT
    assert result.duration_s == pytest.approx(30, abs=0.1)


def test_it_asks_about_lines_that_nothing_settles_and_its_cure_works():
    is_tip = np.percentile(PULSE, 95) < PULSE
    with pytest.raises(PulsegenError, match="put NaN in place of each"):
        analyze(written(np.where(is_tip, "hmm", PULSE.astype(str))), rate=50)
    assert analyze(written(np.where(is_tip, "NaN", PULSE.astype(str))), rate=50).bpm == RIGHT


def test_too_few_lost_lines_to_matter_get_no_warning():
    assert analyze(written("read failed" if n % 200 == 9 else x for n, x in enumerate(PULSE)), rate=50).warnings == []


def test_with_a_clock_no_time_is_lost():
    result = analyze(written("read failed" if SOME[n] else f"{20 * n},{x}" for n, x in enumerate(PULSE)))
    assert result.bpm == RIGHT
    assert result.warnings == []


def test_a_plotters_log_has_no_clock_either():
    lines = ["read failed" if SOME[n] else f"raw:{x},filtered:0" for n, x in enumerate(PULSE)]
    assert analyze(written(lines), rate=50).bpm == RIGHT


@pytest.mark.parametrize("ending", ["", "\n", "\n\n"])
def test_a_captures_lines_add_up(ending):
    lines = sample_lines(PULSE[:300])
    Path("in.txt").write_text(f"PuTTY log\n{HEADER}{''.join(lines)}# beat 9 8 7\n\n{lines[-1]}# signal pulse{ending}")
    header = HEADER.count("\n") + 3 + (ending == "\n\n")
    assert analyze("in.txt").lines == {"samples": 300, "header": header, "other_channels": 0, "skipped": 2}


def test_the_report_shows_the_count(pulsegen):
    written(["# a title", *(f"ppg: {x}\ntemp: 21.5" for x in PULSE), "Goodbye"])
    shown = pulsegen("analyze", "in.txt", "--rate", 50).stdout
    assert "3,002: 1,500 with samples, 1 of header or comment, 1,500 of other channels, 1 skipped" in shown


def spoiled(chance):
    """A known pulse's log, with its rate of beats and the flags that it needs."""
    bpm, fs = chance.uniform(50, 150), int(chance.choice([25, 50, 100]))
    values = 1100 - pulse_train([60 / bpm], 30, fs, height=chance.choice([40, 200]), noise=chance.choice([0.5, 2]))[1]
    form = chance.choice(["{x}", "Signal: {x}", "IR={x}, avg=550", "{x}, 550", "{ms},{x}"])
    is_stamped = "ms" not in form and chance.random() < 0.4
    stamp_share = chance.choice([1, 0.9, 0.3])

    def some(share_of_files):
        if chance.random() > share_of_files:
            return np.full(len(values), False)
        share = chance.choice([0.01, 0.04, 0.15, 0.45])
        ways = [chance.random(len(values)) < share, values > np.quantile(values, 1 - share)]
        return [*ways, np.arange(len(values)) % (1 + round(1 / share)) == 1][chance.integers(3)]

    worded, lost, chatty, shared = some(0.5), some(0.4), some(0.3), some(0.4)
    word = chance.choice(["Thump! {}", "{} beat", "Peak: {}", "*{}", "{} <-- high"])
    fault = chance.choice(["ERR", "read failed", "error 5", "I2C timeout!", "nan", "!", "sensor?", "Error: -1"])
    chatter = chance.choice(["Beat!", "BPM: 72", "waiting...", "-----"])
    other = chance.choice(["temp: {:.1f}", "T={:.1f} C", "Humidity {:.0f} %", "accel,{:.2f},0.1,9.8"])
    lines = ["Sensor ready", ""]
    for n, x in enumerate(values):
        text = form.format(x=x, ms=round(1000 * n / fs))
        texts = [fault if lost[n] else word.format(text) if worded[n] else text]
        texts += [chatter] if chatty[n] else []
        texts += [other.format(chance.normal(22, 0.3))] if shared[n] else []
        lines += [stamp(n / fs) + each if is_stamped and chance.random() < stamp_share else each for each in texts]
    return lines, bpm, {} if is_stamped or "ms" in form else {"rate": fs}


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_a_spoiled_log_is_right_or_refused(seed):
    lines, bpm, flags = spoiled(np.random.default_rng(seed))
    try:
        result = analyze(written(lines), **flags)
    except PulsegenError:
        return
    assert result.bpm is None or result.bpm == pytest.approx(bpm, abs=2)
    assert sum(result.lines.values()) == len(lines)
    assert result.lines.samples == result.samples
    assert result.lines.skipped == result.skipped_lines


def test_a_column_of_words_is_only_a_column():
    result = analyze(written(f"{20 * n},{x},{'rest' if n < 700 else 'walk'}" for n, x in enumerate(PULSE)))
    assert result.samples == len(PULSE)
    assert "beside" not in " ".join(result.notes)
