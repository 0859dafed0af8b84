import os
import subprocess
import sys
from pathlib import Path

PROGRAM = """
import subprocess, sys
import numpy as np
from wfopt.support.compiled import _cache_folder, on_first_compilation
from wfopt.geometry.spacing import keep_apart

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


def test_kernels_run_without_numbas_private_shortcuts(tmp_path):
    (tmp_path / "bare.py").write_text(
        "import sys, numba, numba.core.caching as caching\n"
        "hidden = caching.Cache._load_overload\n"
        "caching.Cache.load_overload = lambda *given: hidden(*given)\n"
        "del caching.Cache._load_overload, sys.modules['numba.core.cpu']\n"
        "from wfopt.support.compiled import NO_ALLOCATION\n"
        "from wfopt.geometry.spacing import keep_apart\n"
        "import numpy as np\n"
        "print(NO_ALLOCATION, len(keep_apart(np.array([[0, 0], [1, 0], [9, 0]]), 5)))\n"
    )
    environment = os.environ | {"WFOPT_CACHE": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    done = subprocess.run(
        [sys.executable, tmp_path / "bare.py"], env=environment, capture_output=True, text=True
    )
    assert done.stdout == "{} 2\n", done.stderr
