"""Builds the C kernel. Everything else about the package is in pyproject.toml."""

import os
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from cffi import FFI
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNEL = Path("csrc")
# What Python sees. cffi follows no #include, so each header comes after those that it includes.
HEADERS = [
    "latsaw.h",
    "sites/sites.h",
    "enumerate/enumerate.h",
    "doubling/doubling.h",
    "tree/tree.h",
    "tree/star.h",
    "tree/ring.h",
    "pool/pool.h",
    "pool/tuning.h",
    "growth/growth.h",
    "patch/ground.h",
    "dense/dense.h",
    "fold/fold.h",
    "paths/paths.h",
    "knots/knots.h",
]
# Fused multiply-adds would round differently from one processor to the next.
FLAGS = ["-std=c11", "-O3", "-g0", "-ffp-contract=off", "-Wno-psabi"]
USER_FLAGS = os.environ.get("LATSAW_CFLAGS", "").split()
# Such a Python has no stable ABI, and so gets a wheel of its own.
IS_FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))


def kernel_files(*patterns: str) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in KERNEL.rglob(pattern))


def kernel_builder() -> FFI:
    builder = FFI()
    for header in HEADERS:
        lines = (KERNEL / header).read_text(encoding="utf-8").splitlines()
        builder.cdef("\n".join(line for line in lines if not line.startswith("#")))
    builder.cdef('extern "Python" lsw_brick *lsw_find_brick(void *, uint32_t, uint32_t);')
    builder.cdef('extern "Python" bool lsw_is_stopped(void *);')
    builder.set_source(
        "_latsaw_core",
        "\n".join(f'#include "{header}"' for header in HEADERS),
        sources=kernel_files("*.c"),
        depends=kernel_files("*.h", "*.inc"),
        include_dirs=[str(KERNEL)],
        libraries=["m"],
        extra_compile_args=[*FLAGS, *USER_FLAGS],
        extra_link_args=USER_FLAGS,
    )
    return builder


class ParallelBuild(build_ext):
    """setuptools compiles the files of one extension one at a time."""

    def build_extension(self, ext: Extension) -> None:
        compiler: Any = self.compiler
        compile_files = compiler.compile

        def compile_each(sources: list[str], **options: Any) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as threads:
                return list(threads.map(lambda name: compile_files([name], **options)[0], sources))

        compiler.compile = compile_each
        super().build_extension(ext)


if __name__ == "__main__":
    setup(
        cmdclass={"build_ext": ParallelBuild},
        cffi_modules=["setup.py:kernel_builder"],
        options={} if IS_FREE_THREADED else {"bdist_wheel": {"py_limited_api": "cp311"}},
    )
