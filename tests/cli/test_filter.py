import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from scipy import signal

from pulsegen import Cascade, design_filter, run_filter
from pulsegen.firmware.filter.class_name import ARDUINOS_NAMES
from scripts.list_taken_names import taken_names
from tests.support import columns, hooks, peaking, shown_rates

MAINS = ("--fs", 500, "--at", 50, "--input-bits", 12, "--name", "Mains")
FILTER = ("filter", "--input-bits", 10)


def made(pulsegen, *flags):
    command = ("filter",) if "--input-bits" in flags else FILTER
    return json.loads(pulsegen(*command, *flags, "--json").stdout)


def test_it_writes_one_header_and_speaks_of_no_heart(pulsegen):
    result = pulsegen(*FILTER, "--fs", 8000, "--low", 300, "--high", 3400, "--order", 2, "--plot", "f.svg")
    assert sorted(path.name for path in Path().iterdir()) == ["f.svg", "pulse_filter.h"]
    assert not re.search("bpm|heart", result.output + Path("f.svg").read_text("utf-8"))
    assert "bpm" not in pulsegen("design", "--fs", 8000, "--low", 300, "--high", 3400).output
    assert "bpm" in pulsegen("design", "--fs", 100, "--low", 0.5, "--high", 4).stdout


@pytest.mark.parametrize(
    "flags", ["--kind lowpass --high 1", "--low 0.5 --high 4", "--low 2 --high 4 --multiplier 256"]
)
def test_no_band_is_taken_for_a_hearts(pulsegen, flags):
    result = pulsegen(*FILTER, "--fs", 100, *flags.split(), "--plot", "f.svg")
    assert not re.search("bpm|heart", result.output + Path("f.svg").read_text("utf-8"))


@pytest.mark.parametrize(
    ("edge", "kind"), [("--high 40", "lowpass"), ("--low 1", "highpass"), ("--low 40", "highpass")]
)
def test_a_missing_edge_names_the_kind_that_was_meant(pulsegen, edge, kind):
    said = pulsegen(*FILTER, "--fs", 1000, *edge.split(), status=None).stderr
    advice = re.search(r"add (--kind \w+)", said)[1]
    result = made(pulsegen, "--fs", 1000, *edge.split(), *advice.split())
    assert (result["kind"], result["warnings"]) == (kind, [])


def test_a_filled_in_edge_is_in_the_json(pulsegen):
    assert "removes the signal's level" in made(pulsegen, "--fs", 1000, "--high", 40)["warnings"][0]
    assert "No band is given" in made(pulsegen, "--fs", 100)["warnings"][0]


def test_a_truncating_low_pass_owns_up(pulsegen):
    assert "up to 7 off" in made(pulsegen, "--kind", "lowpass", "--rounding", "truncate")["warnings"][0]
    assert made(pulsegen, "--kind", "lowpass")["warnings"] == []


@pytest.mark.parametrize(
    ("sections", "kind"),
    [
        (peaking(0.1, 1, 6), "other"),
        (peaking(0.1, 1, 24), "other"),
        (peaking(0.1, 1, -6), "other"),
        (peaking(0.1, 1, 2), "other"),
        ([[1.2, -0.6, 0, 1, -0.8, 0]], "other"),  # a shelf
        ([[0.5, -1.2, 1, 1, -1.2, 0.5]], "other"),  # an all-pass
        ([[0.1, 0.2, 0.1, 1, -1.5, 0.9]], "other"),  # a low-pass with a high resonance
        ([signal.tf2sos(*signal.iirnotch(hz, 10, fs=500))[0].tolist() for hz in (50, 100)], "other"),
        (signal.tf2sos(*signal.iirnotch(50, 10, fs=500)).tolist(), "notch"),
        ([[0.5, 0, 0, 1, -0.5, 0]], "lowpass"),
        (signal.cheby2(4, 40, 0.2, "highpass", output="sos").tolist(), "highpass"),
        (signal.ellip(3, 1, 40, [0.1, 0.2], "bandpass", output="sos").tolist(), "bandpass"),
    ],
)
def test_given_sections_are_called_only_what_they_are(pulsegen, sections, kind):
    said = pulsegen(*FILTER, "--fs", 500, "--sections", sections, "--plot", "f.svg").output
    said += Path("pulse_filter.h").read_text("utf-8") + Path("f.svg").read_text("utf-8")
    assert made(pulsegen, "--fs", 500, "--sections", sections)["kind"] == kind
    assert bool(re.search(r"-pass|notch|-3 dB", said)) == (kind != "other")


def test_saved_sections_say_that_their_gain_is_their_own(pulsegen):
    pulsegen("design", "--fs", 100, "--low", 0.5, "--high", 4, "--order", 2, "--write")
    assert "which apply() keeps" in made(pulsegen)["warnings"][0]


def test_a_flag_given_twice(pulsegen):
    result = made(pulsegen, "--fs", 500, "--at", 50, "--at", 100)
    assert result["low_hz"] < 100 < result["high_hz"]
    assert "Only the last, --at 100, counts, and the other is dropped. For two notches" in result["warnings"][0]
    assert "--fs is given 3 times" in pulsegen("check", "--fs", 25, "--fs", 50, "--fs=30").stderr


def test_the_shift_is_in_the_json(pulsegen):
    result = made(pulsegen, "--fs", 500, "--sections", peaking(0.1, 1, 6))
    assert result["gain"] == pytest.approx(2 * 2 ** result["shift"], rel=0.01)
    assert made(pulsegen)["shift"] == 5


@pytest.mark.slow
def test_the_list_of_taken_names_is_the_compilers():
    assert taken_names() <= set(ARDUINOS_NAMES.read_text("ascii").split())


@pytest.mark.slow
def test_every_word_of_the_header_is_refused_or_works_as_a_name(pulsegen):
    designs = [
        ("--sections", peaking(0.2, 0.7, 12), "--input-bits", 12),
        ("--kind", "lowpass", "--high", 0.2, "--input-bits", 24),
    ]
    for flags in designs:
        text = Path(made(pulsegen, "--fs", 100, *flags)["header"]).read_text("utf-8")
        source = ""
        for name in sorted(set(re.findall(r"\b[A-Za-z]\w*", re.sub(r'//.*|".*"', "", text)))):
            out = f"{len(source)}.h"
            if not pulsegen("filter", "--fs", 100, *flags, "--name", name, "--out", out, status=None).exit_code:
                source += (
                    f'namespace in_{name} {{\n#include "{out}"\n{name} own; long use() {{ return own.apply(1); }} }}\n'
                )
        Path("all.cpp").write_text(f"#include <stdint.h>\n{source}")
        subprocess.run(["avr-g++", "-mmcu=atmega328p", "-std=gnu++11", "-fsyntax-only", "all.cpp"], check=True)


@pytest.mark.parametrize(
    "flags",
    [MAINS, ("--fs", 99.5, "--sections", signal.cheby1(3, 1, 0.2, output="sos").tolist()), ("--a1", -44, "--a2", 14)],
)
def test_the_command_in_its_comment_makes_it_again(pulsegen, flags):
    header = Path(made(pulsegen, *flags)["header"])
    text = header.read_text("utf-8")
    header.unlink()
    pulsegen(*shlex.split(re.search(r"Made with: pulsegen (.*)", text)[1]))
    assert header.read_text("utf-8") == text


def test_an_edited_or_foreign_file_is_kept(pulsegen):
    made(pulsegen, *MAINS)
    made(pulsegen, *MAINS, "--order", 2)
    Path("mains.h").write_text(edited := Path("mains.h").read_text("utf-8") + "// mine\n")
    assert "--force" in pulsegen("filter", *MAINS, status=1).stderr
    assert Path("mains.h").read_text("utf-8") == edited
    made(pulsegen, *MAINS, "--force")
    pulsegen("generate")
    pulsegen("filter", *MAINS, "--out", "pulse_monitor/pulse_filter.h", status=1)


@pytest.mark.parametrize(
    "name",
    [
        "a b",
        "9a",
        "a;b",
        "class",
        "_X",
        "a__b",
        "step",
        "state",
        "int32_t",
        "Zoë",
        "",
        "HIGH",
        "A0",
        "B0",
        "SP",
        "millis",
    ],
)
def test_a_name_must_be_plain(pulsegen, name):
    assert "--name MainsNotch" in pulsegen(*FILTER, "--name", name, status=1).stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--at 50", "--fs"),
        ("--fs 80 --at 50", "--at 50 is not between 0 and half of fs"),
        ("--fs 100 --kind highpass --high 3", "needs `low`"),
        ("--fs 100 --kind lowpass --low 3", "needs `high`"),
        ("--fs 100 --low 3 --high 9 --order 5", "Give 1 to 4"),
        ("--fs 100 --low 9 --high 3", "low below high"),
        ("--fs 100 --order 2 --a1 3", "not both"),
        ("--sections [[1,0,0,1,-2.1,1]]", "Section 1 is unstable"),
        ("--sections [[1,2,1]]", "rows of six"),
        ("--sections [[1,0,0,0,1,0]]", "neither a0"),
    ],
)
def test_refusals(pulsegen, flags, words):
    assert words in pulsegen(*FILTER, *flags.split(), status=1).stderr


def test_what_cannot_be_proven_names_a_design_that_can(pulsegen):
    said = pulsegen(*FILTER, "--fs", 8000, "--kind", "highpass", "--low", 0.01, "--order", 2, status=1).stderr
    order, low = re.search(r"can be proven is a high-pass of order (\d) with low = (\S+)", said).groups()
    made(pulsegen, "--fs", 8000, "--kind", "highpass", "--low", low, "--order", order)


def test_a_projects_own_band_does_not_leak_into_another_kind(pulsegen):
    Path("pulsegen.toml").write_text("[filter]\nlow = 0.4\nhigh = 4")
    assert made(pulsegen, *MAINS)["low_hz"] == pytest.approx(47.5, rel=0.01)
    assert made(pulsegen, "--fs", 500, "--kind", "lowpass", "--high", 40)["kind"] == "lowpass"


@pytest.mark.slow
def test_two_headers_work_in_one_sketch(pulsegen):
    pulsegen("generate")
    specs = [
        Cascade(made(pulsegen, *flags, "--out", f"pulse_monitor/{name}.h")["sections"], bits)
        for name, bits, flags in (
            ("mains", 12, MAINS),
            ("smooth", 16, ("--fs", 500, "--kind", "lowpass", "--high", 40, "--input-bits", 16, "--name", "Smooth")),
        )
    ]
    setup = "Mains a; Smooth b; a.reset(9); b.reset(9); for (int x = 9; x < 4000; x += 1000) {"
    setup += 'Serial.print("# got "); Serial.print(a.step(x)); Serial.print(" "); Serial.println(b.step(x)); }'
    Path("pulse_monitor/user_code.h").write_text('#include "mains.h"\n#include "smooth.h"\n' + hooks(setup=setup))
    pulsegen("build", "--strict")
    printed = re.findall(r"# got (\S+) (\S+)", pulsegen("simulate", "--duration", 0.2).stdout)
    assert [list(map(int, each)) for each in zip(*printed, strict=True)] == [
        run_filter(spec, range(9, 4000, 1000)) for spec in specs
    ]


@pytest.mark.slow
def test_a_designed_filter_in_the_monitor_and_its_capture(pulsegen):
    pulsegen("design", "--fs", 100, "--low", 0.5, "--high", 4, "--order", 2, "--write")
    spec = design_filter(100, order=2, low_hz=0.5, high_hz=4)
    assert Cascade(json.loads(pulsegen("check", "--json").stdout)["sections"]) == spec
    pulsegen("simulate", "--output", "capture.txt")
    text = Path("capture.txt").read_text("utf-8")
    _, raw, filtered = columns(text)
    assert filtered.tolist() == run_filter(spec, raw)
    assert shown_rates(text.encode())[-1] == 72

    def difference(*flags):
        return json.loads(pulsegen("analyze", "capture.txt", "--json", *flags).stdout)["refiltered_difference_rms"]

    assert difference("--refilter") == 0
    assert difference("--kind", "highpass", "--low", 0.5) > 0
    Path("pulsegen.toml").unlink()
    assert difference("--rounding", "carry") == 0  # the header's own sections


def test_design_replaces_sections_in_the_file_and_back(pulsegen):
    Path("pulsegen.toml").write_text("[filter]\nsections = [\n  [1, 1, 0, 2, 0, 0],\n]\n")
    pulsegen("design", "--low", 0.4, "--high", 4, "--write")
    assert json.loads(pulsegen("check", "--json").stdout)["a1"] < 0


def test_the_width_of_the_samples_is_never_assumed(pulsegen):
    said = pulsegen("filter", "--fs", 500, "--low", 0.5, "--high", 40, status=1).stderr
    assert "--input-bits" in said
    assert "12 up to 4095" in said
    assert not list(Path().iterdir())


def test_the_summary_leads_with_apply(pulsegen):
    first_rows = pulsegen("filter", "--fs", 500, "--low", 0.5, "--high", 40, "--input-bits", 16).stdout[:400]
    assert first_rows.startswith("apply")
    assert "16 bits" in first_rows


def test_a_band_and_a_notch_are_one_filter(pulsegen):
    result = made(pulsegen, "--fs", 500, "--low", 0.5, "--high", 100, "--at", 50, "--input-bits", 12)
    rows = [[each / row[3] for each in row] for row in result["sections"]]
    level, passed, mains, past_it = abs(signal.sosfreqz(rows, [0, 10, 50, 70], fs=500)[1]) / 2 ** result["shift"]
    assert level < 0.001
    assert passed == pytest.approx(1, abs=0.03)
    assert mains < 0.01
    assert past_it > 0.7
