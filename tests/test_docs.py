"""The Python examples in the README and the manual run as printed, and its tables are current."""

import re
import runpy
import subprocess
import sys

import pytest
from support import ROOT


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/usage.md",
        "docs/plugins.md",
        "docs/collapse.md",
        "docs/energies.md",
        "docs/lattices.md",
        "docs/observables.md",
    ],
)
def test_examples_run(page, tmp_path):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert examples
    script = re.sub(r"budget=[\d.]+", "budget=0.1", "\n".join(examples))
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_the_tables_of_results_follow_from_the_reference_runs():
    rebuild = runpy.run_path(str(ROOT / "docs" / "rebuild.py"))
    page = rebuild["PAGE"].read_text("utf-8")
    emptied = re.sub(r"^\|.*\n", "", page, flags=re.MULTILINE)
    assert emptied != page
    assert rebuild["with_tables"](emptied) == page
