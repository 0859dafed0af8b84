"""Functions that are compiled only as parts of the kernels that call them.

Numba optimises every function by itself and turns it into machine code, and then does both again in each
caller. All but the last time is wasted, and that was half of all the time spent compiling. So a function
that a kernel calls gets a code library that only holds its unoptimised instructions. Numba has no public way
to ask for this, so where its library looks different, all are compiled as usual.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numba
from numba.core import codegen, compiler
from numba.core.registry import CPUDispatcher

_SKIPPED_STEPS = ("_optimize_final_module", "_finalize_final_module")


class _NoEnvironment:
    """Stands in for numba's code generator, which would tie Python objects to machine code."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def set_env(self, _name: str, _environment: Any) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)


class _InstructionsOnly(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A library that can be linked into a caller, but cannot be run."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return _NoEnvironment(self._codegen)


class _LinkOnlyCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing_context: Any, target: Any, _library: Any, *others: Any) -> None:
        super().__init__(typing_context, target, _InstructionsOnly(target.codegen(), "inlined"), *others)


class _TwoFaced(CPUDispatcher):  # type: ignore[misc]
    """Python calls this function as it is compiled in full. Kernels get a twin that is only linked in."""

    twin_options: dict[str, Any]

    @cached_property
    def _twin(self) -> Any:
        without_wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "cache": False}
        return numba.njit(pipeline_class=_LinkOnlyCompiler, **self.twin_options | without_wrappers)(
            self.py_func
        )

    @property
    def _numba_type_(self) -> Any:
        return self._twin._numba_type_


@cache
def _can_skip_steps() -> bool:
    return (
        all(hasattr(codegen.JITCodeLibrary, step) for step in _SKIPPED_STEPS) and not numba.config.DISABLE_JIT
    )


def jitted(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """`numba.njit(**options)(function)`, but quicker to compile into another kernel."""
    compiled = numba.njit(**options)(function)
    if _can_skip_steps():
        compiled.__class__ = _TwoFaced
        compiled.twin_options = options
    return compiled
