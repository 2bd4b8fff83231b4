"""Times a growth step of christofbradly/parallel_flatperm."""

import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

LATTICES = {"square": "squ", "cubic": "cub"}
SECONDS = 1.5


def peer_step_seconds(executable: str | Path, lattice: str, length: int, seed: int) -> float:
    """On one thread, flat over contacts, with every optional measurement off.

    One tour can last for many seconds, so a signal ends the run. The peer then reports the sites
    that it added and the time in its tours, which leaves out its start-up and its files.
    """
    command = [Path(executable).resolve(), "--new", "-dir", ".", "-i", 1, "-tasks", 1]
    command += ["-l", LATTICES[lattice], "-p", "nm", "-n", length, "-t", 10**9]
    command += ["-s", seed + 1]  # it reads 0 as "take the clock"
    # Without this it goes through all of its remaining tours after the signal.
    environment = os.environ | {"OMP_CANCELLATION": "true"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "savedata").mkdir()
        with subprocess.Popen(
            list(map(str, command)), cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
        ) as process:
            time.sleep(SECONDS)
            process.terminate()
            report = process.communicate()[0]
    found = re.search(r"Total samples: *(\d+).*Total thread time: *(\S+)", report, re.DOTALL)
    if not found:
        raise SystemExit(f"{executable} did not report its steps.")
    return float(found[2]) / int(found[1])
