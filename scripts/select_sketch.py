"""Run by PlatformIO, which has one source folder a project: gives each environment the sketch of its name."""

from pathlib import Path

from SCons.Script import DefaultEnvironment

env = DefaultEnvironment()
env.Replace(PROJECT_SRC_DIR=str(Path(env.subst("$PROJECT_SRC_DIR"), env["PIOENV"])))
