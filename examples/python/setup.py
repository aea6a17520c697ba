"""Builds the extension by the library's own CMake project. LOGCOV_CMAKE_FLAGS adds options to it."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parents[2]


def library_version() -> str:
    header = ROOT / "include/logcov/support/version.hpp"
    if not header.exists():
        sys.exit("this folder needs the rest of logcov around it: install it from a whole checkout")
    return str(re.findall(r'library_version = "(.*)"', header.read_text(encoding="utf-8"))[0])


def pybind11_options() -> list[str]:
    """Debian's pybind11-dev needs none: CMake finds it by itself."""
    try:
        import pybind11
    except ImportError:
        return []
    return [f"-Dpybind11_ROOT={Path(pybind11.__file__).parent}"]


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        if not shutil.which("cmake"):
            sys.exit("logcov is built with CMake 3.21 or later: install it (Debian and Homebrew: cmake)")
        # A cache left by an earlier build would name that build's Python and options.
        Path(self.build_temp, "CMakeCache.txt").unlink(missing_ok=True)
        options = [
            "-DLOGCOV_BUILD_PYTHON=ON",
            "-DLOGCOV_BUILD_EXAMPLES=OFF",
            f"-DPython3_EXECUTABLE={sys.executable}",
            *pybind11_options(),
            *(["-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"] if shutil.which("ccache") else []),
            *shlex.split(os.environ.get("LOGCOV_CMAKE_FLAGS", "")),
        ]
        if shutil.which("ninja"):
            options += ["-G", "Ninja"]
        subprocess.run(["cmake", "-S", str(ROOT), "-B", self.build_temp, *options], check=True)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
        subprocess.run(["cmake", "--build", self.build_temp, "--target", "logcov_python", "-j", jobs], check=True)
        destination = Path(self.get_ext_fullpath(extension.name))
        destination.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(Path(self.build_temp, "examples/python", destination.name), destination)


setup(
    version=library_version(),
    ext_modules=[Extension("logcov._core", sources=[])],
    cmdclass={"build_ext": BuildWithCMake},
)
