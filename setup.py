"""Compiles the search's kernel and picks the dependencies. All else is in pyproject.toml.

The kernel is plain C that ctypes loads, so it needs no Python headers, and one wheel serves every
Python on a platform. Where there is no C compiler, Zig's is fetched from PyPI for the build.
"""

import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext

SOURCES = Path("waterplug/evolve/search/kernel")
# Without fused multiply-adds, every processor rounds alike.
FLAGS = ["-std=c11", "-O3", "-ffp-contract=off", "-fvisibility=hidden", "-shared"]
SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")

DEPENDENCIES = [
    "click>=8.2",
    "defusedxml>=0.7.1",
    "graphviz>=0.20",
    "highspy>=1.11",
    "jinja2>=3.1",
    "jsonschema>=4.18",
    "networkx>=3.2",
    "numpy>=1.26",
    "openpyxl>=3.1,<3.2",
    "pandas>=2.1",
    "pluggy>=1.4",
    "pyyaml>=6",
    "scipy>=1.12",
    "threadpoolctl>=3.2",
    "xlrd>=2",
]


def graphviz_dependency() -> list[str]:
    """Where pygraphviz has no wheel, pip would fail to compile it. Drawing can do without."""
    is_musl = sys.platform == "linux" and platform.libc_ver()[0] != "glibc"
    return [] if is_musl or sysconfig.get_platform() == "win-arm64" else ["pygraphviz>=2.0.4"]


def system_compiler() -> list[str] | None:
    command = shlex.split(os.environ.get("CC", "cc"))
    if sys.platform == "win32" or not command or not shutil.which(command[0]):
        return None
    # A compiler may be there without its headers, and on macOS it may be only an installer.
    trial = subprocess.run(
        [*command, "-E", "-x", "c", "-"], input=b"#include <math.h>\n", capture_output=True
    )
    return command if trial.returncode == 0 else None


class BuildKernel(build_ext):
    def get_ext_filename(self, fullname: str) -> str:
        return str(Path(*fullname.split("."))) + SUFFIX

    def run(self) -> None:
        (kernel,) = self.extensions
        target = Path(self.get_ext_fullpath(kernel.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        # Zig would otherwise build for this very processor.
        compiler = system_compiler() or [
            sys.executable,
            "-m",
            "ziglang",
            "cc",
            "-mcpu=baseline",
            "-s",
        ]
        extra = [] if sys.platform == "win32" else ["-fPIC", "-lm"]
        subprocess.run([*compiler, *FLAGS, *kernel.sources, *extra, "-o", target], check=True)


class PlatformWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    install_requires=[*DEPENDENCIES, *graphviz_dependency()],
    ext_modules=[
        Extension("waterplug.evolve.search.libkernel", sorted(map(str, SOURCES.rglob("*.c"))))
    ],
    cmdclass={"build_ext": BuildKernel, "bdist_wheel": PlatformWheel},
    setup_requires=[] if system_compiler() else ["ziglang>=0.13"],
)
