"""The firmware under the registry toolchain's compiler version, which scripts/setup installs."""

import pytest

from benchmarks.filters import DESIGNS
from benchmarks.on_chip import build_rig, run_step, watch_activity
from pulsegen import check, run_filter
from pulsegen.boards.avr.models import BOARDS
from pulsegen.dsp.filters.cascade.search import design_cascade
from pulsegen.firmware.render import render_filter
from tests.firmware.test_cascade_source import assert_all_agree
from tests.firmware.test_detector_source import assert_chip_equals_model
from tests.firmware.test_filter_source import SPREAD_OF_WIDTHS, hard_input
from tests.support import ordeal

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("gcc_7_3")]


@pytest.mark.release
@pytest.mark.parametrize("flags", [("-Os", "-flto"), ("-Os", "-DPULSE_FILTER_PORTABLE")])
@pytest.mark.parametrize("spec", SPREAD_OF_WIDTHS, ids=str)
def test_the_filter_equals_the_model(spec, flags):
    samples = hard_input(spec)
    assert run_step(render_filter(check(spec)), 7, samples, flags).results == run_filter(spec, samples, reset=7)


@pytest.mark.release
@pytest.mark.platformio
@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("model", ["switched", "ky039", "max30102"])
def test_every_board_compiles_without_a_warning(tmp_path, board, model):
    assert build_rig(tmp_path, board=board, model=model).firmware.warnings == []


def test_the_detector_equals_the_model_and_the_targets_hold(tmp_path):
    rig, counts = build_rig(tmp_path), ordeal(30, 20)
    assert_chip_equals_model(rig, lambda t: counts[int(t * 30)], len(counts) / 30 - 1, 80)
    chip = rig.power_up()
    chip.run(6)
    assert watch_activity(chip, 1).awake_share <= 0.026
    assert rig.firmware.flash_bytes <= 12_200


@pytest.mark.parametrize("aim", DESIGNS.values(), ids=DESIGNS)
def test_designed_filters_equal_the_model(aim):
    assert_all_agree(design_cascade(aim), aim.fs, 1200, [("-Os", "-flto"), ("-Os", "-DPULSE_FILTER_PORTABLE")])
