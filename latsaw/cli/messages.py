"""Errors and warnings as a line or two, with no traceback."""

import traceback
import warnings

from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException

from latsaw.errors import LatsawError
from latsaw.report.text import plain_console
from latsaw.storage.folder import unwritable

EXTRAS = {"joblib": "joblib", "submitit": "slurm"}


def print_error(error: Exception) -> str:
    """Returns what it printed. Only a fault in latsaw or a plugin gets a traceback."""
    if isinstance(error, LatsawError):
        message = str(error)
    elif isinstance(error, MemoryError):
        message = "Out of memory. Choose a smaller N or fewer workers."
    elif isinstance(error, OSError) and error.filename:
        message = str(unwritable(error.filename, error))
    elif isinstance(error, HydraException | OmegaConfBaseException):
        first_line = (str(error).strip() or str(error.__cause__)).splitlines()[0]
        advice = "--help lists the keys."
        for launcher, extra in EXTRAS.items():
            if f"launcher/{launcher}" in first_line:
                advice = f"In latsaw's folder, run: pip install '.[{extra}]'"
        message = f"{first_line.rstrip('.')}. {advice}"
    else:
        traceback.print_exception(error)
        message = f"{type(error).__name__}: {error}"
    plain_console(stderr=True).print(f"Error: {message}", style="red")
    return message


def one_line_warnings() -> None:
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
