import ctypes
import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from kernel.plants import SOURCES


@pytest.fixture(scope="session")
def cc():
    """Runs the C compiler, with the kernel's headers on its path."""
    command = shlex.split(os.environ.get("CC", "cc"))
    if os.name == "nt" or not shutil.which(command[0]):
        pytest.skip("needs a C compiler")

    def run(*arguments):
        flags = ["-std=c11", "-ffp-contract=off", "-Wall", "-Wextra", "-Werror", "-I", SOURCES]
        done = subprocess.run([*command, *flags, *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    return run


@pytest.fixture(scope="session")
def shim(cc, tmp_path_factory):
    """The kernel with all its functions in view, and those of shim.c."""
    library = tmp_path_factory.mktemp("kernel") / "shim.so"
    sources = [path for path in SOURCES.rglob("*.c") if path.name != "annealing.c"]
    flags = ["-shared", "-fPIC", "-Dcalloc=rationed_calloc", "-Drealloc=rationed_realloc"]
    cc(*flags, Path(__file__).with_name("shim.c"), *sources, "-lm", "-o", library)
    return ctypes.CDLL(str(library))
