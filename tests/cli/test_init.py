"""`init` leaves behind nothing that the user didn't choose."""

import json
from pathlib import Path

import pytest

FILE = Path("pulsegen.toml")


def checked(pulsegen):
    return json.loads(pulsegen("check", "--json").stdout)


@pytest.mark.parametrize(("first", "second", "beats"), [(20, 30, True), (30, 20, False)])
def test_beats_follow_fs(pulsegen, first, second, beats):
    pulsegen("init", "--fs", first)
    pulsegen("init", "--fs", second)
    assert checked(pulsegen)["beats"] is beats


def test_beats_that_the_file_turns_off_stay_off_with_a_word(pulsegen):
    pulsegen("init", "--no-beats")
    assert "pulsegen init --beats" in pulsegen("init", "--fs", 25).stderr
    pulsegen("init", "--beats")
    assert checked(pulsegen)["beats"]


@pytest.mark.parametrize("start", ["--sensor max30102", "--fs 30", "--mains 60"])
def test_a_max30102_leaves_no_fs_behind(pulsegen, start):
    pulsegen("init", *start.split())
    pulsegen("init", "--sensor", "max30102")
    assert checked(pulsegen)["fs"] == 25
    assert "hum of 60 Hz" in pulsegen("init", "--sensor", "pulsesensor").stderr
    assert checked(pulsegen)["fs"] == 30


def test_a_chosen_fs_stays_and_its_hum_is_explained(pulsegen):
    pulsegen("init", "--sensor", "max30102", "--fs", 25)
    assert "fs is 25. With a PulseSensor, 30 cancels" in pulsegen("init", "--sensor", "pulsesensor").stderr
    pulsegen("init", "--mains", 60)
    assert checked(pulsegen)["fs"] == 30
