import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

from wfopt.support.sources import PACKAGE, dependencies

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


def test_an_edited_constant_reaches_the_kernels_that_read_it_and_recompiles_no_others(tmp_path):
    package = tmp_path / "wfopt"
    shutil.copytree(PACKAGE / "support", package / "support")
    (package / "__init__.py").touch()
    (package / "middle.py").write_text("from wfopt.constants import VALUE\n")
    kernel = "from wfopt.support.compiled import kernel\n@kernel\ndef read(): return VALUE\n"
    (package / "reader.py").write_text("from wfopt.middle import (\n    VALUE,\n)\n" + kernel)
    (package / "bystander.py").write_text("VALUE = 7\n" + kernel)
    program = (
        "import wfopt.reader as a, wfopt.bystander as b\n"
        "print(a.read(), b.read(), len(a.read.stats.cache_hits), len(b.read.stats.cache_hits))"
    )
    environment = os.environ | {"WFOPT_CACHE": str(tmp_path), "NUMBA_CACHE_DIR": "", "PYTHONPATH": ""}

    def run_with(value):
        (package / "constants.py").write_text(f"VALUE = {value}\n")
        command = [sys.executable, "-B", "-c", program]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert run_with(1) == ["1", "7", "0", "0"]
    assert run_with(2) == ["2", "7", "0", "1"]


def test_every_import_in_the_package_counts_as_a_dependency():
    names = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }
    for module, path in names.items():
        imported = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{module} has a relative import, which the cache cannot follow"
                imported |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            elif isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
        assert imported & names.keys() <= dependencies([module]), module


def test_the_walk_depends_on_the_kernels_that_it_finds_by_type():
    trackers = {"wfopt.evaluators.engine.pair_tracker", "wfopt.evaluators.engine.loss_table"}
    assert trackers <= dependencies(["wfopt.problem.walk"])
