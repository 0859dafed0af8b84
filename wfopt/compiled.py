"""How kernels are compiled, cached and handed to one another."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils, event
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from wfopt.user_cache import user_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken with floating point: an incremental update must compute
# the same bits for a pair of turbines every time.
_OPTIONS: dict[str, Any] = {"cache": True, "error_model": "numpy", "fastmath": {"contract"}}


@cache
def _cache_folder() -> str:
    """A writable folder for this exact source.

    Numba only notices edits to a kernel's own file, not to the kernels that it calls.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"wfopt.compiled import" in source:
            digest.update(source)
    folder = Path(numba.config.CACHE_DIR or user_cache(), "kernels", digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return tempfile.mkdtemp(prefix="wfopt-kernels-")
    return str(folder)


@contextmanager
def _own_cache() -> Iterator[None]:
    folder, previous = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder
    try:
        yield
    finally:
        numba.config.CACHE_DIR = previous


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel cannot allocate, which spares it all reference counting."""
    with _own_cache():
        return cast(Function, _quick_to_load(numba.njit(nogil=True, _nrt=False, **_OPTIONS)(function)))


def _quick_to_load(compiled: Any) -> Any:
    """Before it reads its cache, numba imports its whole compiler. These kernels run without any of that."""
    store = getattr(compiled, "_cache", None)
    if store is not None and hasattr(store, "_load_overload"):
        store.load_overload = store._load_overload
    return compiled


def inlined(function: Function) -> Function:
    """A small helper that is compiled into the loops that call it."""
    return cast(Function, numba.njit(forceinline=True, _nrt=False, **_OPTIONS | {"cache": False})(function))


_DOUBLES = types.CPointer(types.float64)
_FORMULA = types.void(_DOUBLES, _DOUBLES, types.intp, _DOUBLES, types.intp, _DOUBLES, _DOUBLES)


@cache
def _compiled_formula(formula: Callable[..., None]) -> Any:
    with _own_cache():
        options = {name: value for name, value in _OPTIONS.items() if name != "cache"} | {"_nrt": False}
        compiled = CFunc(formula, (_FORMULA.args, _FORMULA.return_type), locals={}, options=options)
        compiled.enable_caching()
        _quick_to_load(compiled).compile()
        return compiled


def address_of(formula: Callable[..., None]) -> int:
    """Compile a wake formula to a C function, so that one compiled engine serves every model.

    Its arguments are `(d, s, pairs, thrust, speeds, constants, out)`: see `evaluators.engine.wake`.
    """
    return int(_compiled_formula(formula).address)


def _call_formula(
    _context: Any,
    address: Any,
    d: Any,
    s: Any,
    pairs: Any,
    thrust: Any,
    speeds: Any,
    constants: Any,
    out: Any,
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        arguments = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args[1:], values[1:], strict=True)
        ]
        prototype = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(values[0], prototype.as_pointer()), arguments)

    return types.void(types.intp, d, s, types.intp, thrust, types.intp, constants, out), generate


def _as_exponent(_context: Any, _number: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(64))
        return builder.bitcast(builder.shl(bits, bits.type(52)), ir.DoubleType())

    return types.float64(types.float64), generate


def _on_stack(_context: Any, kind: Any, size: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        memory = cgutils.alloca_once(builder, context.get_data_type(kind.dtype), size.literal_value)
        memory.align = 64
        return memory

    return types.CPointer(kind.dtype)(kind, size), generate


call_formula: Callable[..., None] = intrinsic(_call_formula)
_power_of_two: Callable[[float], float] = intrinsic(_as_exponent)
# Room for a constant number of values, aligned for vectors. It lasts until the calling kernel returns.
on_stack: Callable[[type, int], Any] = intrinsic(prefer_literal=True)(_on_stack)


_EXP = (  # The Chebyshev interpolant of exp from −½ ln 2 to ½ ln 2.
    1.000000000000014, 1.0000000000000104, 0.4999999999942022, 0.16666666666506605, 0.041666667049288564,
    0.008333333403076093, 0.0013888800476772423, 0.00019841147895541348, 2.4885022797049953e-05,
    2.7649405975853787e-06,
)  # fmt: skip
_ROUNDER = 1.5 * 2**52 + 1023  # Adding it rounds a number, and leaves an exponent in the lowest bits.


@inlined
def exp_of_minus(x: float) -> float:
    """exp(−x) for x ≥ 0, to 1e-13. Unlike the library's, it lets a loop vectorise."""
    x = min(x, 700.0)
    shifted = _ROUNDER - x * 1.4426950408889634
    r = (_ROUNDER - shifted) * 0.6931471805599453 - x
    r2 = r * r
    even = _EXP[0] + r2 * (_EXP[2] + r2 * (_EXP[4] + r2 * (_EXP[6] + r2 * _EXP[8])))
    odd = _EXP[1] + r2 * (_EXP[3] + r2 * (_EXP[5] + r2 * (_EXP[7] + r2 * _EXP[9])))
    return (even + r * odd) * _power_of_two(shifted)


def on_first_compilation(announce: Callable[[], None]) -> None:
    """Call `announce` once, should a kernel be missing from the cache."""
    pending = [announce]

    def started(_listener: Any, _event: Any) -> None:
        while pending:
            pending.pop()()

    methods = {"on_start": started, "on_end": lambda _listener, _event: None}
    event.register("numba:compile", type("Announcer", (event.Listener,), methods)())
