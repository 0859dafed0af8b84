import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
import subprocess, sys
import numpy as np
from wfopt.support.compiled import _cache_folder, on_first_compilation
from wfopt.scenario.spacing import keep_apart

on_first_compilation(lambda: print("compiling", flush=True))
print(len(keep_apart(np.array([[0, 0], [1, 0], [9, 0]]), 5)), _cache_folder(), flush=True)
if sys.argv[1:]:
    subprocess.run([sys.executable, sys.argv[0]], check=True)
"""


def test_without_a_writable_cache_workers_share_a_folder_that_goes_with_their_parent(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    environment = os.environ | {"WFOPT_CACHE": str(tmp_path / "program.py" / "cache"), "NUMBA_CACHE_DIR": ""}
    done = subprocess.run(
        [sys.executable, tmp_path / "program.py", "parent"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    announcement, parent, child = done.stdout.splitlines()
    kept, folder = parent.split(" ", 1)
    assert (announcement, kept, child) == ("compiling", "2", parent)
    assert not Path(folder).parent.exists()
