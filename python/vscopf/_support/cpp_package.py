"""Where the wheel keeps the C++ package."""

from pathlib import Path

from vscopf import _core


def get_cmake_dir() -> str:
    """The folder to give CMake as `vscopf_DIR`, for `find_package(vscopf)`."""
    return str(Path(_core.__file__).parent / "lib" / "cmake" / "vscopf")


def get_include() -> str:
    """The folder that holds the headers `vscopf/*.hpp`, and the Eigen that they were built with."""
    return str(Path(_core.__file__).parent / "include")
