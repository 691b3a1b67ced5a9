"""``Code``: compiles and calls a run's law and its plant's flow, and reports their errors."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types

from agents.bodies import checked_rates
from agents.compiled import explained, refuse_randomness
from agents.laws import pull, trimmed_pull
from agents.plant import name_of_plant
from agents.values import checked
from channel.errors import InputError, PluginError, UnsupportedError, blame, defined_at

from ....laws.law import BuiltinLaw, OwnLaw
from ....laws.network import LawNetwork
from ....results.trajectory import Floats
from ....scenarios.setup import Setup
from ..compiling import specialised
from ..pointers import Packed, Pointer, pointer_to, type_of
from . import drivers, rounds
from .arrays import Arrays
from .flows import Steps, steps_of
from .kinds import is_common, is_input, is_real, overload_for, type_of_view


class _Rounds(NamedTuple):
    """The compiled functions of ``rounds``."""

    resume: Pointer[Callable[..., bool]]
    read_at: Callable[[Pointer[Arrays], int], bool]
    begin_stretch: Callable[[Pointer[Arrays], int], None]


# What has been compiled in this process. A key holds all that the code depends on, and nothing that
# takes long to hash, as the types of the network's arrays would.
_compiled: dict[object, Any] = {}


def _once(key: object, make: Callable[[], Any]) -> Any:
    if key not in _compiled:
        _compiled[key] = make()
    return _compiled[key]


class Code:
    """A network's compiled code. A law or a flow is compiled only once per process."""

    def __init__(self, setup: Setup, laws: LawNetwork, net: Packed[Arrays]) -> None:
        self._setup = setup
        self._laws = laws
        self._net = net
        self._nodes = net.arrays.progress["node"]
        self._rounds: _Rounds = _once(id(net.pointer.kind), lambda: _compile_rounds(net.pointer))
        self._shared: list[tuple[Any, Any]] = []  # parameters' arrays that a law could change
        self._views = Packed(self._all_views())
        views = self._views.arrays
        self.changing = [views.memory, views.weights, views.neighbours]  # as a law may write them
        if isinstance(laws.law, OwnLaw):
            self._play = self._player_of(laws.law)
        else:
            self._play = self._builtin_player(laws.law)
        if laws.flow:
            net.replace(**self._steps_of(laws.flow)._asdict())

    def play(self) -> None:
        """Play the instants for as long as ``rounds.resume`` goes on."""
        try:
            wrong = self._play()
            if self._nodes[0] >= 0:
                checked("an input", wrong, self._laws.inputs)
        except Exception as error:
            raise self._fault(error) from error
        finally:
            if self._shared:
                self._check_shared()

    def _check_shared(self) -> None:
        """On the Trio engine each node has its own copy of the parameters, but not here."""
        changed = [pair for pair in self._shared if pair[0].tobytes() != pair[1].tobytes()]
        for array, original in changed:
            array[...] = original
        if changed:
            raise _changes_parameters(self._laws.name)

    def read(self, tick: int) -> bool:
        """See ``bodies.read``."""
        try:
            return self._rounds.read_at(self._net.pointer, tick)
        except Exception as error:
            raise self._fault(error) from error

    def begin_stretch(self, tick: int) -> None:
        self._rounds.begin_stretch(self._net.pointer, tick)

    def _all_views(self) -> drivers.Views:
        net = self._net.arrays
        law = self._laws.law
        is_own = isinstance(law, OwnLaw)
        return drivers.Views(
            progress=net.progress,
            polls=net.polls,
            inputs=net.inputs,
            first=net.first,
            states=flat(net.states) if is_own else net.states,
            neighbours=net.neighbours.copy(),
            weights=self._laws.slots.weights.copy(),
            heard=flat(net.heard) if is_own else net.heard,
            answered=net.answered,
            memory=np.zeros((len(net.states), law.memory if is_own else self._setup.dims)),
        )

    def _player(
        self, driver: Any, key: object, *more: Any, **options: bool
    ) -> Callable[[], object]:
        """A driver, compiled and given its arguments."""
        arguments = self._rounds.resume, self._net.pointer, self._views.pointer, *more

        def make() -> Any:
            return specialised(driver, tuple(map(type_of, arguments)), **options).entry_point

        return functools.partial(
            _once((driver, id(self._views.pointer.kind), key), make), *arguments
        )

    def _builtin_player(self, law: BuiltinLaw) -> Callable[[], object]:
        gain, rows = (law.gain, []) if isinstance(law.gain, float) else (0.0, law.gain)
        matrix = np.array(rows, np.float64).reshape(-1, self._setup.dims)
        terms = drivers.BuiltinTerms(law.hold, law.f, gain, matrix)
        return self._player(drivers.play_builtin, None, _rule_of(law.trims), terms, _nrt=False)

    def _player_of(self, law: OwnLaw) -> Callable[[], object]:
        arguments = law.arguments
        self._shared = [(array, array.copy()) for array in _writable_in(arguments, self._laws.name)]
        has_axes = self._setup.dims > 1
        try:
            kinds = tuple(map(type_of, arguments))
            compiled = overload_for(law.function, type_of_view(has_axes), *kinds)
            refuse_randomness(law.function)
            result = compiled.signature.return_type
            if result == types.none or getattr(result, "ndim", 0) > 1:
                raise InputError(f"an input must be a number or a row of numbers, not {result}")
        except Exception as error:
            self._nodes[0] = np.argmax(self._net.arrays.polls)
            raise self._fault(error) from None
        if not is_input(result):
            raise UnsupportedError(
                f"a law must always return a number, or numbers of one type in a row, but "
                f"{self._laws.name} returns {result}"
            )
        if len(compiled.signature.args) > 1 + len(arguments):  # it has *args, which stays empty
            arguments += ((),)
        self._law = compiled  # to keep its code alive
        pointer = pointer_to(compiled)
        keep = all(map(is_common, (result, *kinds)))
        allocates = not (keep and is_real(result))  # else no reference needs counting
        key = kinds, pointer.kind
        return self._player(drivers.play_law, key, pointer, arguments, keep=keep, _nrt=allocates)

    def _steps_of(self, flow: Any) -> Steps:
        x = flat(self._net.arrays.bodies)
        u = flat(self._net.arrays.applied)
        try:
            checked_rates(flow(0.0, x.copy(), u.copy()), x, -1.0)  # no inputs yet, so NaN is fine
            refuse_randomness(flow)
        except Exception as error:
            raise self._fault(error) from None
        compiled = overload_for(flow, *map(type_of, (0.0, x, u)))
        kind = compiled.signature.return_type
        if not isinstance(kind, types.Array) or (kind.dtype, kind.ndim) != (types.float64, x.ndim):
            raise UnsupportedError(f"a flow must return floats shaped as the states, not {kind}")
        sizes = self._setup.dims, self._laws.inputs
        steps: Steps = _once((compiled.library, sizes), lambda: steps_of(flow, *sizes))
        return steps

    def _fault(self, error: Exception) -> PluginError:
        net = self._net.arrays
        topology = self._setup.topology
        law = self._laws.law
        node = self._nodes[0]
        if node >= 0 and isinstance(law, OwnLaw):
            who = f"agent {self._laws.name} failed on node {topology.names[node]}"
            t = net.progress["seconds"][0]
            culprit = law.function
        elif self._laws.plant and self._laws.flow:
            who = f"plant {name_of_plant(self._laws.plant)} failed"
            t = topology.scale.seconds(int(net.lines["tick"][0]))
            culprit = self._laws.flow
        else:
            raise error
        return blame(f"{who} at t = {t:g} s", explained(error), defined_at(culprit))


def flat(rows: Floats) -> Floats:
    """A view of an array of rows, without its second axis if that has length 1."""
    return rows.reshape(-1) if rows.shape[1] == 1 else rows


def _writable_in(value: Any, name: str) -> list[Any]:
    """The arrays among a law's arguments that are not read-only, as in a named tuple."""
    if isinstance(value, np.random.Generator):
        raise _changes_parameters(name)
    if isinstance(value, tuple):
        return [array for item in value for array in _writable_in(item, name)]
    return [value] if isinstance(value, np.ndarray) and value.flags.writeable else []


def _changes_parameters(name: str) -> UnsupportedError:
    return UnsupportedError(f"its nodes share their parameters, and the law {name} changes one")


def _compile_rounds(pointer: Pointer[Arrays]) -> _Rounds:
    net = type_of(pointer)
    return _Rounds(
        resume=pointer_to(specialised(rounds.resume, (net,), _nrt=False)),
        read_at=specialised(rounds.read_at, (net, types.int64), _nrt=False).entry_point,
        begin_stretch=specialised(rounds.begin_stretch, (net, types.int64), _nrt=False).entry_point,
    )


@functools.cache
def _rule_of(trims: bool) -> Pointer[Callable[..., Any]]:
    """The compiled pull of msr, which takes long to compile, or else that of laplacian."""
    arrays = types.float64[:], types.float64[::1], types.boolean[::1]
    kinds = types.float64, *arrays, types.boolean, types.int64
    return pointer_to(specialised(trimmed_pull if trims else pull, kinds, _nrt=trims))
