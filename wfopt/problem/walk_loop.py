"""The inner loop of annealing: many moves in a row, each kept or dropped by its own threshold.

There are four kinds of move. A `STEP` shifts one turbine, and a `JUMP` sends it to a given place. A `SHOVE`
is a step that pushes the neighbours on, and a `SLIDE` shifts a turbine's whole row. The kernels in
`rules/moves.py` fit each move to the site's rules: `settle` for one turbine, and the `draft_…` kernels for
several, which they move in a scratch copy of the layout, the *draft*.

The loop climbs a *merit* in kW. That is the farm's power, or, if the objective depends on the turbines'
places too, what its loss is worth in kW. `sense` is 1 if more merit is better, and −1 if less is. A move is
kept if it loses at most its *slack*, which is the Metropolis rule when slacks are drawn from an exponential
distribution. Added constraints come first, and are asked through the `Gate` of `gate.py`: no move may add to
their *excess*, the amount by which they are broken, and while there is any excess the merit does not count.

A *farm* holds the layout, and keeps its power up to date. It has the arrays `xs`, `ys` and `present` [n], and
three operations. `lift` takes a turbine out. `probe` needs exactly one turbine to be out, and gives the merit
if that stood at some place. `put` stands a turbine at a place. The loop is written once. It is compiled for
the farms of the built-in engines, and runs as plain Python over any other.
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from numba.extending import overload, register_jitable

from wfopt.problem.gate import MOVED_TURBINE, SEVERAL, TOTAL_EXCESS, TRIAL_EXCESS, Gate
from wfopt.rules.ledgers import keep_in_ledgers, try_in_ledgers
from wfopt.rules.moves import Ground, draft_shove, draft_slide, settle
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import NO_ALLOCATION, call_formula, kernel

STEP, JUMP, SHOVE, SLIDE = range(4)
_NONE = -1

_shared = register_jitable(**NO_ALLOCATION)  # Marks a function that both forms of the loop call.


class Moves(NamedTuple):
    """The arguments of `Editor.walk`, each as an array [k].

    `x` and `y` are a place for a `JUMP`, and a shift for the other kinds. `reach` is how far along its row a
    `SLIDE` goes. All three are in metres, and `slack` is in kW.
    """

    turbine: Array
    kind: Array
    x: FloatArray
    y: FloatArray
    slack: FloatArray
    reach: FloatArray


def walk_in_python(
    farm: Any,
    ground: Ground,
    gate: Gate,
    moves: Moves,
    sense: float,
    merit: float,
    best_merit: float,
    best_layout: FloatArray,
    records: FloatArray,
) -> tuple[float, float]:
    """Try the moves in order, from a farm with this `merit`.

    Returns the merit at the end, and the best merit of a legal layout on the way. If that beats the given
    `best_merit`, its layout is left in `best_layout` [n, 2]. Each move that sets a new best writes its merit
    into `records` [k].
    """
    xs = farm.xs
    ys = farm.ys
    # A turbine stays lifted through a run of its own steps and jumps, since lifting costs as much as a probe.
    lifted = _NONE
    for k in range(len(moves.kind)):
        kind = moves.kind[k]
        turbine = moves.turbine[k]
        x = moves.x[k]
        y = moves.y[k]
        moves_one = kind in (STEP, JUMP)
        threshold = sense * merit - moves.slack[k]
        if lifted != _NONE and (lifted != turbine or not moves_one):
            _put(farm, lifted, xs[lifted], ys[lifted])
            lifted = _NONE

        if moves_one:
            if kind == STEP:
                x += xs[turbine]
                y += ys[turbine]
            # The turbine is only hidden from `settle`, so that a move which finds no place costs no lifting.
            was_present = farm.present[turbine]
            farm.present[turbine] = 0
            fits, x, y = settle(ground, xs, ys, farm.present, turbine, x, y)
            farm.present[turbine] = was_present
            if not fits or (x == xs[turbine] and y == ys[turbine]):
                continue
            if lifted == _NONE:
                _lift(farm, turbine)
                lifted = turbine
            trial_merit = _probe(farm, x, y)
            if not _is_kept(farm, gate, sense * trial_merit >= threshold, turbine, x, y, turbine):
                continue
            # The turbine stays lifted. This only notes where it is to be put down later.
            xs[turbine] = x
            ys[turbine] = y
        else:
            if kind == SHOVE:
                count = draft_shove(ground, xs, ys, turbine, x, y)
            else:
                count = draft_slide(ground, xs, ys, turbine, x, y, moves.reach[k])
            if count == 0:
                continue
            is_adopted, trial_merit = _try_draft(farm, ground, gate, count, sense, threshold)
            if not is_adopted:
                continue

        merit = trial_merit
        if sense * merit > sense * best_merit and gate.signals[TOTAL_EXCESS] == 0:
            best_merit = merit
            records[k] = merit
            for j in range(len(xs)):
                best_layout[j, 0] = xs[j]
                best_layout[j, 1] = ys[j]
    if lifted != _NONE:
        _put(farm, lifted, xs[lifted], ys[lifted])
    return merit, best_merit


@_shared  # type: ignore[untyped-decorator]
def _is_kept(
    farm: Any, gate: Gate, is_good_enough: bool, lifted: int, x: float, y: float, moved: int
) -> bool:
    """Whether to keep the move that ends with the `lifted` turbine at (x, y).

    `is_good_enough` tells whether its merit passes the threshold. `moved` is that turbine, or `SEVERAL`.
    """
    if gate.address == 0 and len(gate.ledgers) == 0:
        return is_good_enough
    # While the layout is illegal, only the excess counts.
    if not is_good_enough and gate.signals[TOTAL_EXCESS] == 0:
        return False
    for j in range(len(farm.xs)):
        gate.trial[j, 0] = farm.xs[j]
        gate.trial[j, 1] = farm.ys[j]
    gate.trial[lifted, 0] = x
    gate.trial[lifted, 1] = y

    signals = gate.signals
    signals[TRIAL_EXCESS] = try_in_ledgers(gate.ledgers, gate.trial, signals[TOTAL_EXCESS])
    if gate.address != 0 and signals[TRIAL_EXCESS] <= signals[TOTAL_EXCESS]:
        signals[MOVED_TURBINE] = moved
        _ask_gatekeeper(farm, gate.address)
    if signals[TRIAL_EXCESS] > signals[TOTAL_EXCESS]:
        return False
    signals[TOTAL_EXCESS] = signals[TRIAL_EXCESS]
    keep_in_ledgers(gate.ledgers, gate.trial)
    return True


@_shared  # type: ignore[untyped-decorator]
def _try_draft(
    farm: Any, ground: Ground, gate: Gate, count: int, sense: float, threshold: float
) -> tuple[bool, float]:
    """Adopt the draft, in which `count` turbines have moved, if it passes. Returns that, and its merit."""
    last = ground.moved[count - 1]
    others = ground.moved[: count - 1]
    for j in ground.moved[:count]:
        _lift(farm, j)
    for j in others:
        x = ground.draft_xs[j]
        y = ground.draft_ys[j]
        # The draft now keeps the old place, in case the move is undone.
        ground.draft_xs[j] = farm.xs[j]
        ground.draft_ys[j] = farm.ys[j]
        _put(farm, j, x, y)

    x = ground.draft_xs[last]
    y = ground.draft_ys[last]
    merit = _probe(farm, x, y)
    if _is_kept(farm, gate, sense * merit >= threshold, last, x, y, SEVERAL):
        _put(farm, last, x, y)
        return True, merit
    for j in others:
        _lift(farm, j)
        _put(farm, j, ground.draft_xs[j], ground.draft_ys[j])
    _put(farm, last, farm.xs[last], farm.ys[last])
    return False, merit


# In Python, each operation is a method of the farm. The overloads below give the compiled forms.


def _lift(farm: Any, turbine: int) -> None:
    farm.lift(turbine)


def _put(farm: Any, turbine: int, x: float, y: float) -> None:
    farm.put(turbine, x, y)


def _probe(farm: Any, x: float, y: float) -> float:
    return float(farm.probe(x, y))


def _ask_gatekeeper(farm: Any, address: int) -> None:
    farm.ask_gatekeeper()


def _compile_as_kernel_of_farm(function: Callable[..., Any], name: str) -> None:
    """In compiled code, `function` becomes the kernel of this name in the module of the farm's type."""

    def choose(*arguments: Any) -> Any:
        farm_module = sys.modules[arguments[0].instance_class.__module__]
        compiled = getattr(farm_module, name)
        return lambda *arguments: compiled(*arguments)

    overload(function, strict=False, jit_options=NO_ALLOCATION)(choose)


_compile_as_kernel_of_farm(_lift, "lift")
_compile_as_kernel_of_farm(_put, "put")
_compile_as_kernel_of_farm(_probe, "probe")


@overload(_ask_gatekeeper, strict=False, jit_options=NO_ALLOCATION)  # type: ignore[untyped-decorator]
def _compiled_ask_gatekeeper(farm: Any, address: Any) -> Any:
    def call_back(farm: Any, address: int) -> None:
        # The callback is a generator's `send`, which needs one argument and ignores it.
        call_formula(address, (0,))

    return call_back


compiled_walk = kernel(walk_in_python)
