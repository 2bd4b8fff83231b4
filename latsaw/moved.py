"""Import paths of release 1.0 whose modules have moved. Each still gives the module's new self."""

import importlib
import sys

MOVED = {
    "analysis.autocorrelation": "statistics.autocorrelation",
    "analysis.chi_squared": "statistics.chi_squared",
    "analysis.counts": "tasks.count.result",
    "analysis.measurement": "running.measurement",
    "analysis.merging": "tasks.merge.result",
    "analysis.result": "tasks.result",
    "analysis.sizes": "tasks.size.result",
    "analysis.stored": "tasks.stored",
    "report.exports": "tasks.walk.exports",
    "report.plots": "tasks.count.plots",
    "running.batches": "statistics.batches",
    "running.checkpoint": "storage.checkpoint",
    "running.folder": "storage.folder",
}

for old, new in MOVED.items():
    module = sys.modules[f"latsaw.{old}"] = importlib.import_module(f"latsaw.{new}")
    package, _, name = old.rpartition(".")
    setattr(importlib.import_module(f"latsaw.{package}"), name, module)
