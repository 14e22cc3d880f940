"""Each way to install, outside the checkout."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support import ROOT, as_ordinary_user

pytestmark = pytest.mark.release


@pytest.fixture
def source(tmp_path):
    """The working tree, as a repository of its own."""
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "dist", "env")
    copy = shutil.copytree(ROOT, tmp_path / "source", ignore=unwanted)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Source"]):
        subprocess.run(["git", *step], cwd=copy, check=True)
    return copy


def package(source, kind, environment):
    subprocess.run(
        [sys.executable, "-m", "build", f"--{kind}", "--outdir", "dist", source], env=environment, check=True
    )
    return next(Path("dist").absolute().iterdir())


def test_the_wheel_in_a_new_environment_read_only_for_an_ordinary_user(source, pip_environment):
    wheel = package(source, "wheel", pip_environment)
    shutil.rmtree(source)
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        top.chmod(0o755)
        venv, home = top / "venv", top / "Zoë at home"
        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
        subprocess.run([venv / "bin/pip", "install", "--quiet", "--no-compile", wheel], env=pip_environment, check=True)
        subprocess.run(["chmod", "-R", "a-w", venv], check=True)
        home.mkdir()
        home.chmod(0o777)
        environment = {"PATH": os.environ["PATH"], "HOME": str(home), "https_proxy": os.environ["https_proxy"]}
        command = [*as_ordinary_user(), venv / "bin/pulsegen"]
        assert b"Flash" in subprocess.check_output([*command, "build", "--fs", "30"], cwd=home, env=environment)
        subprocess.run([*command, "init", "--example", "oled"], cwd=home, env=environment, check=True)
        assert "SSD1306" in (home / "pulse_monitor/user_code.h").read_text("utf-8")
        homeless = environment | {"HOME": "/nonexistent"}
        assert b"Flash" in subprocess.check_output([*command, "build", "--fs", "25"], cwd=home, env=homeless)
        refused = subprocess.run([*command, "build"], cwd=venv, env=environment, capture_output=True, check=False)
        assert (refused.returncode, refused.stderr.startswith(b"Error: Can't write")) == (1, True)


@pytest.mark.parametrize("kind", ["sdist", "git"])
def test_the_sdist_and_a_git_url(source, pip_environment, tmp_path, kind):
    wanted = package(source, kind, pip_environment) if kind == "sdist" else f"git+{source.as_uri()}"
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", "site", wanted]
    subprocess.run(install, env=pip_environment, check=True)
    shutil.rmtree(source)
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    where = [sys.executable, "-c", "from pulsegen.firmware.files import TEMPLATES; print(TEMPLATES)"]
    assert subprocess.check_output(where, env=environment, text=True).startswith(str(tmp_path))
    assert b"Flash" in subprocess.check_output(["site/bin/pulsegen", "build", "--fs", "30"], env=environment)
