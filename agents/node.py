"""A node's state, and the journal in which all nodes note their control changes."""

from .rules import End, Rule


class Journal:
    """Written by nodes and read by the emulator. No node reads it."""

    __slots__ = ("active", "busy_until", "changes", "highest", "lowest", "moved")

    def __init__(self, states: list[int]) -> None:
        self.changes: list[tuple[int, int, int, int]] = []  # tick, link, side, control
        self.active = 0  # how many controls are not 0
        self.busy_until = 0  # in lockstep, some control stays on until this tick
        self.moved = dict.fromkeys(range(len(states)))  # nodes whose gaps need a new look
        self.lowest, self.highest = min(states), max(states)


class Node:
    """The state is ``anchor`` at tick ``since``, and moves by ``rate`` each tick."""

    __slots__ = ("anchor", "index", "journal", "rate", "rule", "since")

    def __init__(self, index: int, state: int, rule: Rule, journal: Journal) -> None:
        self.index, self.rule, self.journal = index, rule, journal
        self.anchor, self.since, self.rate = state, 0, 0

    def state(self, tick: int) -> int:
        return self.anchor + self.rate * (tick - self.since)

    def steer(self, tick: int, link: int, side: int, end: End, control: int) -> None:
        """Change one control."""
        self.anchor = state = self.state(tick)
        self.since = tick
        self.rate += control - end.control
        journal = self.journal
        journal.changes.append((tick, link, side, control))
        journal.active += abs(control) - abs(end.control)
        journal.moved[self.index] = None
        if not journal.lowest <= state <= journal.highest:
            journal.lowest = min(journal.lowest, state)
            journal.highest = max(journal.highest, state)
        end.control = control
