"""The entry point."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress

import hydra

from latsaw.cli.arguments import normalise
from latsaw.cli.help import help_text
from latsaw.cli.job import run_job, shown_path
from latsaw.cli.messages import one_line_warnings, print_error
from latsaw.cli.schema import CONFIG_PACKAGE, register_configs
from latsaw.cli.signals import Stopped
from latsaw.cli.summary import SUMMARY_FILE, summarise
from latsaw.cli.sweep import SweepStart
from latsaw.report.text import plain_console
from latsaw.version import VERSION


def main() -> None:
    gc.freeze()  # what is imported lasts to the end, so no collection need go through it
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an ASCII terminal cannot show μ
    one_line_warnings()
    if {"-h", "--help"} & set(sys.argv):
        with suppress(BrokenPipeError):  # as under `head`
            print(help_text(), flush=True)
    elif "--version" in sys.argv:
        print(f"latsaw {VERSION}")
    else:
        status = _status_of(_run_hydra)
        sys.exit(max(status, _status_of(_summarise)))


def _status_of(action: Callable[[], int]) -> int:
    try:
        return action()
    except Stopped as stop:
        return 128 + stop.number
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except Exception as error:
        print_error(error)
        return 1


def _run_hydra() -> int:
    register_configs()
    sys.argv[1:] = normalise(sys.argv[1:])
    os.environ["HYDRA_FULL_ERROR"] = "1"  # so that errors reach us, and are not printed first
    program = hydra.main(f"pkg://{CONFIG_PACKAGE}", "config", version_base="1.3")(run_job)
    with ExitStack() as stack:
        # From Python 3.14, argparse checks help texts, and fails on the lazy one of Hydra 1.3.
        if hasattr(argparse.ArgumentParser, "_check_help"):
            from unittest import mock  # slow to load

            stack.enter_context(mock.patch.object(argparse.ArgumentParser, "_check_help"))
        program()
    return 0


def _summarise() -> int:
    if SweepStart.folder is None:
        return 0
    console = plain_console()
    complete = summarise(SweepStart.folder, console)
    if (SweepStart.folder / SUMMARY_FILE).exists():
        console.print(f"The summary is in {shown_path(SweepStart.folder)}")
    return 0 if complete else 1
