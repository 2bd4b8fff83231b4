"""Builds the C kernel. Everything else about the package is in pyproject.toml."""

import os
from pathlib import Path

from cffi import FFI
from setuptools import setup

KERNEL = Path("csrc")
# Fused multiply-adds would round differently from one processor to the next.
FLAGS = ["-std=c11", "-O3", "-g0", "-ffp-contract=off", "-Wno-psabi"]


def kernel_files(*patterns: str) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in KERNEL.rglob(pattern))


def kernel_builder() -> FFI:
    header = (KERNEL / "latsaw.h").read_text(encoding="utf-8").splitlines()
    builder = FFI()
    builder.cdef("\n".join(line for line in header if not line.startswith("#")))
    builder.set_source(
        "_latsaw_core",
        '#include "latsaw.h"',
        sources=kernel_files("*.c"),
        depends=kernel_files("*.h", "*.inc"),
        include_dirs=[str(KERNEL)],
        extra_compile_args=[*FLAGS, *os.environ.get("LATSAW_CFLAGS", "").split()],
    )
    return builder


if __name__ == "__main__":
    setup(
        cffi_modules=["setup.py:kernel_builder"],
        options={"bdist_wheel": {"py_limited_api": "cp311"}},
    )
