"""How kernels are compiled, cached and handed to one another.

A *kernel* is a function that numba compiles on first use, and that is then kept on disk. An *inlined*
function is compiled into the kernels that call it. A *formula* is compiled as a C function, which a kernel
calls by its address, so that one compiled engine serves every wake model.
"""

import atexit
import gc
import hashlib
import os
import pickle
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils, event
from numba.extending import intrinsic

from wfopt.support import clock
from wfopt.support.inlining import jitted
from wfopt.support.sources import PACKAGE, source_digest
from wfopt.support.user_cache import user_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken with floating point: an incremental update must compute
# the same bits for a pair of turbines every time.
_OPTIONS: dict[str, Any] = {"cache": True, "error_model": "numpy", "fastmath": {"contract"}}
# Numba has no public way to do without reference counts, nor to read its cache without importing its whole
# compiler. Both only save time, so both are skipped where they are missing.
_TARGET_OPTIONS = getattr(sys.modules.get("numba.core.cpu"), "CPUTargetOptions", None)
NO_ALLOCATION: dict[str, Any] = {"_nrt": False} if hasattr(_TARGET_OPTIONS, "_nrt") else {}
_LULL_SECONDS = 6  # The longest that a compilation goes without starting another.
_SPARE = "_WFOPT_SPARE_CACHE"


@cache
def _cache_folder() -> str:
    """A writable folder for the kernels of this installation on this processor.

    Numba picks file names without a lock, so processors that share a disk must not share a folder.
    """
    processor = numba.config.CPU_NAME or binding.get_host_cpu_name()
    target = f"{PACKAGE} {numba.__version__} {processor} {numba.config.CPU_FEATURES} {_features()}"
    name = hashlib.sha256(target.encode()).hexdigest()[:16]
    folder = Path(numba.config.CACHE_DIR or user_cache(), "kernels", name)
    return str(folder if _is_writable(folder) else Path(_spare_folder(), folder.name))


def _features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on every system.
        return ""


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _spare_folder() -> str:
    """A folder that lasts as long as this process, and that its workers share."""
    if not (inherited := os.environ.get(_SPARE)) or not _is_writable(Path(inherited)):
        os.environ[_SPARE] = tempfile.mkdtemp(prefix="wfopt-kernels-")
        atexit.register(shutil.rmtree, os.environ[_SPARE], ignore_errors=True)
    return os.environ[_SPARE]


@contextmanager
def _own_cache(modules: Iterable[str]) -> Iterator[None]:
    """Have numba file what it is given under the present source of `modules` and their imports."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(Path(_cache_folder(), source_digest(modules)))
    try:
        yield
    finally:
        numba.config.CACHE_DIR = previous


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel cannot allocate, which spares it all reference counting."""
    with _own_cache([function.__module__, __name__]):
        compiled = jitted(function, _OPTIONS | NO_ALLOCATION | {"nogil": True, "no_cfunc_wrapper": True})
        return cast(Function, _with_safe_cache(compiled))


def _with_safe_cache(compiled: Any) -> Any:
    """A damaged cache is compiled again, and one that cannot be written is done without."""
    store = getattr(compiled, "_cache", None)
    if store is None:
        return compiled
    load = getattr(store, "_load_overload", store.load_overload)
    save = store.save_overload

    def load_if_whole(*key: Any) -> Any:
        try:
            return load(*key)
        except Exception:
            with suppress(OSError):
                store.flush()
            return None

    def save_if_possible(*entry: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            save(*entry)

    store.load_overload = load_if_whole
    store.save_overload = save_if_possible
    return compiled


def inlined(function: Function) -> Function:
    """A small helper that is compiled into the loops that call it."""
    return cast(Function, jitted(function, _OPTIONS | NO_ALLOCATION | {"cache": False, "forceinline": True}))


def compiled_formula(formula: Callable[..., None], modules: Sequence[str]) -> Any:
    """A C function with an `address`, so that one compiled engine serves every model.

    Args:
        formula: Its arguments are whole numbers where they are annotated so, and else pointers to doubles.
        modules: The names of the modules that it was put together from. It is cached only if all are the
            package's own, since nothing would notice an edit to a user's.
    """
    cached = all(module.startswith("wfopt.") for module in modules)
    kinds = [kind for name, kind in formula.__annotations__.items() if name != "return"]
    signature = types.void(*(types.intp if kind is int else types.CPointer(types.float64) for kind in kinds))
    options = {name: value for name, value in _OPTIONS.items() if name != "cache"} | NO_ALLOCATION
    with _own_cache([formula.__module__, __name__, *modules]):
        try:
            from numba.core.ccallback import CFunc

            compiled = CFunc(formula, (signature.args, signature.return_type), locals={}, options=options)
            if cached:
                compiled.enable_caching()
        except (ImportError, TypeError, AttributeError):
            return numba.cfunc(signature, cache=cached, **options)(formula)
        if cached:
            _with_safe_cache(compiled)
        compiled.compile()
        return compiled


def _call_formula(_context: Any, address: Any, given: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        arguments = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else context.cast(builder, value, kind, types.intp)
            for kind, value in zip(given, cgutils.unpack_tuple(builder, values[1]), strict=True)
        ]
        prototype = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(values[0], prototype.as_pointer()), arguments)

    return types.void(types.intp, given), generate


def _on_stack(_context: Any, kind: Any, size: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        memory = cgutils.alloca_once(builder, context.get_data_type(kind.dtype), size.literal_value)
        memory.align = 64
        return memory

    return types.CPointer(kind.dtype)(kind, size), generate


# Calls the formula at an address with a tuple of arguments. Arrays are passed as pointers to their data.
call_formula: Callable[[int, tuple[Any, ...]], None] = intrinsic(_call_formula)
# Room for a constant number of values, aligned for vectors. It lasts until the calling kernel returns.
on_stack: Callable[[type, int], Any] = intrinsic(prefer_literal=True)(_on_stack)


class _Watcher(event.Listener):  # type: ignore[misc]
    """Leaves a trace of each compilation in the cache, where the parent of a worker sees it too."""

    def __init__(self) -> None:
        self.depth = 0
        self._was_collecting = False
        self.announcements: list[Callable[[], None]] = []

    def on_start(self, _event: Any) -> None:
        if not self.depth:
            # Numba makes millions of objects that live until it is done, so looking for garbage only takes
            # time.
            self._was_collecting = gc.isenabled()
            gc.disable()
        self.depth += 1
        while self.announcements:
            self.announcements.pop()()
        with suppress(OSError):
            Path(_cache_folder(), "compiling").touch()

    def on_end(self, _event: Any) -> None:
        self.depth -= 1
        if not self.depth and self._was_collecting:
            gc.enable()


class _Pauser(event.Listener):  # type: ignore[misc]
    """Stops the clock while numba holds its lock, as it does to compile a kernel and to read one's cache."""

    def on_start(self, _event: Any) -> None:
        clock.pauses.start()

    def on_end(self, _event: Any) -> None:
        clock.pauses.stop()


_watcher = _Watcher()
event.register("numba:compile", _watcher)
event.register("numba:compiler_lock", _Pauser())


def on_first_compilation(announce: Callable[[], None]) -> None:
    """Call `announce` once, should a kernel be missing from the cache."""
    _watcher.announcements[:] = [announce]


def is_compiling(workers_too: bool = True) -> bool:
    """Whether this process is compiling; or with `workers_too`, any on the same cache was a moment ago."""
    try:
        lull = time.time() - Path(_cache_folder(), "compiling").stat().st_mtime
    except OSError:
        lull = _LULL_SECONDS
    return _watcher.depth > 0 or (workers_too and lull < _LULL_SECONDS)
