"""``JournalReader``: empties the nodes' journal, a batch at a time, into the recorders."""

from collections.abc import Callable

import numpy as np

from agents.state import Corner, DrivenCoordinate

from ...results.control_recorder import ControlRecorder, Recorder
from ...results.corner_recorder import CornerRecorder
from ...results.traffic import Meter, needs_meter
from ...results.trajectory import IDLE, code, pair, tick_array
from ...scenarios.setup import Setup
from .short_cuts import short_cuts
from .stretch import ListStretch
from .wiring import Wiring

_BATCH = 20_000  # changes that the journal may hold before it is emptied
_CORNER_BATCH = 4000  # the same for corners. More would live long enough to cost full collections
_WEIGHT = 8  # an entry of ``_sent`` counts as this many corners towards a batch


class JournalReader:
    """Passes changes of controls to a recorder, and also corners if the coordinates log them."""

    def __init__(self, setup: Setup, wiring: Wiring) -> None:
        self._setup = setup
        self._wiring = wiring
        self._journal = wiring.journal
        self._recorder = ControlRecorder(setup)
        self._controls = [IDLE] * (len(setup.topology.pairs) * setup.dims)  # as recorded so far
        self._driven = [axis for axis in wiring.coordinates if isinstance(axis, DrivenCoordinate)]
        self._corners = CornerRecorder(setup, self._recorder) if self._driven else None
        self._latest: list[Corner] = []  # of each coordinate, as recorded so far
        self._flushed = 0
        self._sent = [(-1, 0)]  # in this batch: each tick at which agents sent, and the count then
        needed = needs_meter(setup, wiring.traced)
        self.meter = Meter(setup, wiring.sent) if needed else None
        self.on_stretch: Callable[[ListStretch], None] | None = None

    def keep_up(self, now: int) -> None:
        """After an instant or a window: count the messages, and empty the journal if it is full."""
        journal = self._journal
        wiring = self._wiring
        wiring.forget_old_messages()
        meter = self.meter
        if meter and not wiring.lockstep:
            meter.pass_instant(now)
        elif meter and now >= meter.due:
            meter.count(now)
        if self._driven and (sent := wiring.sent()) != self._sent[-1][1]:
            self._sent.append((now, sent))
        logged = journal.corners + _WEIGHT * len(self._sent)
        if len(journal.changes) > _BATCH or logged > _CORNER_BATCH + 4 * len(self._driven):
            if not now % wiring.plant_step:  # between a plant's steps, a flush would add corners
                self.flush(now)

    def flush(self, now: int) -> None:
        """Empty the journal into the recorders. Call this only at the end of an instant."""
        self._flush_controls()
        if self._corners:
            self._flush_corners(self._corners, now)

    def recorder(self, touched: bool) -> Recorder:
        """The run's recorder: of the controls if they tell all, or else of the corners."""
        plain = short_cuts(self._setup, live=touched).by_controls
        return self._recorder if plain or not self._corners else self._corners

    def last_change(self, touched: bool) -> int:
        """The tick of the latest change that the run's recorder has."""
        if self.recorder(touched) is self._recorder:
            return self._recorder.last_change
        return max(corner.tick for corner in self._latest)

    def overshoot(self, states: list[int], faulty: frozenset[int]) -> int:
        """How far a normal node has been outside the range in which the normal nodes started."""
        if self._corners:
            return self._corners.overshoot(faulty)
        journal = self._journal
        x0 = self._setup.x0
        return max(min(x0) - min(journal.lowest, *states), max(journal.highest, *states) - max(x0))

    def _flush_controls(self) -> None:
        """Record the changes of controls. A link's changes in one tick are merged into one."""
        latest = self._controls
        ticks = []
        codes = []
        changes = self._journal.changes
        changes.sort(key=lambda change: change[:2])
        old = None
        for i, (tick, link, side, control) in enumerate(changes, 1):
            old = latest[link] if old is None else old
            source, target = divmod(latest[link], 3)
            latest[link] = new = pair(source - 1, control) if side else pair(control, target - 1)
            if i == len(changes) or changes[i][0] != tick or changes[i][1] != link:
                if new != old:
                    ticks.append(tick)
                    codes.append(code(link, old, new))
                old = None
        changes.clear()
        self._recorder.add(tick_array(ticks), np.array(codes, dtype=np.int64))

    def _flush_corners(self, recorder: CornerRecorder, now: int) -> None:
        fresh = [axis.corners for axis in self._driven]
        if self._setup.plant and now > self._flushed:  # a straight piece needs its far end
            for axis, corners in zip(self._driven, fresh, strict=True):
                if axis.since < now:
                    corners.append(Corner(now, axis.state(now), 0, 0.0, 0, False))
        for axis in self._driven:
            axis.corners = []
        self._journal.corners = 0
        stretch = ListStretch(self._setup, self._latest, fresh, self._sent, self._flushed, now)
        recorder.add(stretch)
        if self.on_stretch:
            self.on_stretch(stretch)
        self._latest = [line[-1] for line in stretch.lines]
        self._flushed = now
        self._sent = self._sent[-1:]
