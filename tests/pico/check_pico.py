"""The Pico's sketch, compiled with the real SDK, in rp2040js. scripts/check-pico installs those, and runs this."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from pulsegen.simulator.sensor import synthetic_pulse
from tests.support import ROOT, columns, hooks, shown_rates

TOOLS = ROOT / ".setup/pico"
PULSES = {
    "switched": synthetic_pulse(-1, 2400, 200),
    "pulsesensor": synthetic_pulse(1, 1300, 1400),
    "max30102": synthetic_pulse(-1, 120_000, 1000),
}
BUSY = hooks(
    loop='for (int n = 0; n < 3; ++n) if (analogRead(A0 + 1) != 321) Serial.println("# wrong");', beat="delay(500);"
)


@pytest.fixture(scope="session")
def build_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("pico")


def compiled(folder):
    places = [f"-DPICO_SDK_PATH={TOOLS}/usr/src/pico-sdk", f"-DSKETCH={Path('pulse_monitor').absolute()}"]
    subprocess.run(["cmake", "-S", Path(__file__).parent, "-B", folder, *places], check=True)
    subprocess.run(["cmake", "--build", folder, "--parallel", str(os.cpu_count())], check=True)
    subprocess.run(["arm-none-eabi-objcopy", "-O", "binary", folder / "sketch.elf", "flash.bin"], check=True)
    return Path("flash.bin").read_bytes()


@pytest.mark.parametrize("model", PULSES)
def test_monitor_and_analyze_give_the_true_rate(pulsegen, wire, build_folder, model):
    pulsegen("init", "--board", "pico", "--sensor", model)
    pulsegen("generate")
    Path("pulse_monitor/user_code.h").write_text(BUSY)
    light = [round(PULSES[model](ms / 1000)) for ms in range(40_000)]
    job = {"flash": compiled(build_folder).hex(), "a0": light, "ledPin": 15 if model == "switched" else None}
    Path("job.json").write_text(json.dumps(job))

    command = [ROOT / ".venv/bin/node", ROOT / "tests/js/run_rp2040js.js", "job.json"]
    variables = os.environ | {"NODE_PATH": str(TOOLS / "node_modules")}
    held_open = os.open(wire.port, os.O_RDWR | os.O_NOCTTY)  # or the far end would read an error until monitor starts
    with subprocess.Popen(command, stdin=wire.master, stdout=wire.master, env=variables) as chip:
        try:
            watched = pulsegen("monitor", "--port", wire.port, "--duration", 20, "--output", "capture.txt", "--json")
        finally:
            chip.terminate()
            chip.wait()
            os.close(held_open)

    text = Path("capture.txt").read_bytes()
    result = json.loads(pulsegen("analyze", "--json", "capture.txt").stdout)
    print(f"{model}: {len(columns(text)[0])} samples, {result['bpm']:.2f} bpm. {watched.stderr}")
    assert b"board=pico" in text
    assert json.loads(watched.stdout)["gaps"] == 0
    assert b"# wrong" not in text
    assert shown_rates(text)[-1] == 72
    assert result["bpm"] == pytest.approx(72, abs=0.2)
