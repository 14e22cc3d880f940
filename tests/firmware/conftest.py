from dataclasses import replace

import pytest

from benchmarks.on_chip import build_with_library
from pulsegen.firmware.library import usual_plan
from pulsegen.firmware.plan import make_plan
from pulsegen.settings.options import Settings


@pytest.fixture
def with_library(tmp_path, rig):  # which marks the test as slow
    return lambda code=None, **settings: build_with_library(tmp_path, code, **settings)


@pytest.fixture
def with_bare(with_library):
    """The folder as it stands. The settings tell only the simulator what is wired where."""

    def build(code, model="pulsesensor", **settings):
        built = with_library(code, model="pulsesensor", queue=usual_plan().settings.queue)
        return replace(built, plan=make_plan(Settings(model=model, **settings)))

    return build
