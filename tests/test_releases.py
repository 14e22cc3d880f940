"""Everything that a release offered still works. The lists are fixed files, and owe nothing to today's code."""

import inspect
import json
import re
import tomllib
from operator import attrgetter

import click
import pytest

import pulsegen as package
from benchmarks.on_chip import build_rig
from pulsegen import check, design_filter
from pulsegen.cli.main import cli
from pulsegen.simulator.sensor import Room
from tests.support import ROOT, hooks, lab_capture

RELEASES = {
    path.stem: tomllib.loads(path.read_text("utf-8")) for path in sorted((ROOT / "tests/data").glob("release-*.toml"))
}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
SETTINGS = {"default": {}, "leonardo": {"board": "leonardo"}, "generic": {"board": "generic"}}
SETTINGS |= {model: {"model": model} for model in ("pulsesensor", "max30102")}


@each_release
def test_python_names(release):
    best = package.design(30, 0.4, 4)
    made = [package.Beat(1, 2, 3), package.BeatDetector(33332), best.runners_up[0], best, best.filter]
    made += [package.check(best.filter), package.design_filter(500, "notch", at_hz=50), package.PulsegenError("")]
    made += [package.analyze(lab_capture("lab.txt", seconds=20))]
    instances = {type(each).__name__: each for each in made}
    for name, offered in release["python"].items():
        found = getattr(package, name)
        for member in offered.get("members", "").split():
            attrgetter(member)(instances.get(name, found))
        arguments = offered.get("arguments", "").split()
        in_order = [each for each in arguments if not each.endswith("=")]
        parameters = list(inspect.signature(found).parameters) if arguments else []
        assert parameters[: len(in_order)] == in_order
        assert {each.removesuffix("=") for each in arguments} <= set(parameters)


@pytest.mark.parametrize("keyword", RELEASES["release-fd0eea0"]["python"]["analyze"]["keywords"].split())
def test_keywords_of_analyze(keyword):
    """The keywords are checked before the file is looked for."""
    with pytest.raises(package.PulsegenError) as refusal:
        package.analyze("missing.txt", **{keyword: "1"})
    assert "no keyword" not in str(refusal.value)


@each_release
def test_flags(release):
    for name, flags in release["flags"].items():
        accepted = {
            flag for p in cli.get_command(click.Context(cli), name).params for flag in p.opts + p.secondary_opts
        }
        assert set(flags.split()) - accepted == set()


def keys_in(value, above=""):
    if isinstance(value, list) and value:
        return keys_in(value[0], above)
    if not isinstance(value, dict):
        return set()
    return {key for name, inner in value.items() for key in {above + name, *keys_in(inner, f"{above}{name}.")}}


def test_json_keys(pulsegen, virtual_board):
    _, port = virtual_board("--blank")
    lab_capture("lab.txt")
    calls = dict.fromkeys(call for release in RELEASES.values() for call in release["json"])
    printed = {
        call: keys_in(json.loads(pulsegen(*call.replace("PORT", port).split(), "--json").stdout)) for call in calls
    }
    for release in RELEASES.values():
        for call, keys in release["json"].items():
            assert set(keys.split()) - printed[call] == set()


def mention(name):
    """C++ that compiles only if the name exists."""
    if "." in name:
        return f"(void)sizeof(&{name.replace('.', '::')});"
    return f"(void){name};" if name.startswith(("Signal::", "SensorState::")) else f"{{ using ::{name}; }}"


@each_release
def test_cpp_names(rig, release):
    offered = release["cpp"]
    for variant, names in offered["names"].items():
        headers = offered["headers"].split() + offered.get("more_headers", {}).get(variant, "").split()
        includes = "".join(f'#include "{name}"\n' for name in headers)
        code = includes + hooks(setup="\n".join(map(mention, names.split())))
        assert rig(code, **SETTINGS[variant]).firmware.hex.exists()


@pytest.mark.parametrize("name", ["user_code-1.h", "user_code-2.h"])
def test_each_releases_own_user_code(rig, name):
    built = rig((ROOT / "tests/data" / name).read_text("utf-8"))
    assert built.firmware.warnings == []
    assert b"# beat" in built.power_up().run(6)


def printing(*values):
    return (
        'Serial.print("# got");'
        + "".join(f"Serial.print(' '); Serial.print({v});" for v in values)
        + "Serial.println();"
    )


def got(text):
    return {tuple(map(int, line.split())) for line in re.findall(rb"# got(.*)\r", text)}


@pytest.mark.parametrize("board", ["uno", "generic"])
def test_a_sample_holds_its_true_readings(rig, board):
    loop = "if (!sampler::sleepIfIdle()) { const Sample s = sampler::take();" + printing(
        "s.ledOff", "s.ledOn", "s.raw()"
    )
    assert got(rig(hooks(loop=loop + "}"), board=board).power_up(lambda t: 500, Room(123)).run(1)) == {(123, 623, 500)}


def test_the_queue_reads_as_in_either_release(rig):
    last = "sampler::queue[uint8_t(sampler::taken - 1) % sampler::QUEUE_LENGTH]"
    values = (f"{last}.ledOff", f"{last}.ledOn", f"sampler::unpack(0, int16_t({last})).difference")
    text = rig(hooks(sample=printing(*values))).power_up(lambda t: 500, Room(123)).run(1)
    assert got(text) == {(123, 623, 500)}


def test_values_are_made_as_in_either_release(rig):
    setup = "Sample first = {0, 100, 600}; Sample second = {0, -7, true}; beats::Rate rate = {};"
    setup += "rate.add(1000); rate.add(500); rate.add(2000);"
    setup += printing("first.raw()", "second.raw()", "second.atTop", "rate.bpm", "beats::SECOND", "beats::DICROTIC")
    setup += 'static_assert(beats::OVERDUE == 45 && beats::SHORTEST_INTERVAL == 403, "");'
    assert got(rig(hooks(setup=setup)).power_up().run(0.2)) == {(500, -7, 1, 60, 30, 14)}


@pytest.mark.parametrize("model", ["switched", "max30102"])
def test_the_sketch_itself_uses_no_old_name(rig, tmp_path, model):
    without = build_rig(tmp_path, {"pulsegen_old_names.h": b""}, model=model)
    assert without.firmware.flash_bytes == rig(model=model).firmware.flash_bytes


@pytest.mark.slow
def test_a_designs_step_keeps_its_gain():
    """Users have written its shift into their code. Each is for fs = 1000."""
    for design in json.loads((ROOT / "tests/data/gains-344e34c.json").read_text("utf-8")):
        released = design.pop("gain")
        assert check(design_filter(1000, **design), 1000).gain == pytest.approx(released, rel=0.01)
