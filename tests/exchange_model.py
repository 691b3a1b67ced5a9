"""A separate model of docs/beyond.md and docs/agents.md: every message, in one loop over instants.

It adds latency, jitter, drift, losses, the other protocols and the polling agent ``laplacian`` to
what ``model.py`` has, and shares no code with jamnet. The docs do not say which random numbers a
seed gives, so the caller hands those in as ``luck``:

- ``pace(node, neighbour)``: the rate of that clock; with no neighbour, of the agent's own
- ``delay(node, neighbour, n)``: the share of the jitter that the node's n-th message there takes
- ``wait(link, n)``: the n-th number that ``randomized`` draws, in [0, 1)
- ``coin(link, n)``: in [0, 1); the link's n-th attempt is lost if it is below β. All count from 1.
"""

import math
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx

from .model import dead_from

BURST = 10  # the paper's a


def simulate(links, x0, eps, schedule, until, luck, **options):
    """Numbers are decimal text. ``options`` are latency, jitter, loss, protocol, period and gain.

    With a ``period``, all nodes run ``laplacian``, and the run goes on to ``until``.
    """
    return _Run(links, x0, eps, schedule, luck, **options).run(until)


class _Run:
    """One run. An *end* is a pair (node, neighbour), and times and states are in ticks."""

    def __init__(self, links, x0, eps, schedule, luck, **options):
        self.unit = Fraction(10) ** (math.floor(math.log10(Fraction(eps))) - 12)
        self.graph, self.eps, self.luck, self.now = nx.Graph(links), self.ticks(eps), luck, 0
        self.latency, self.jitter, self.period = (
            self.ticks(options.get(name, 0)) for name in ("latency", "jitter", "period")
        )
        self.beta, self.gain = Fraction(options.get("loss", 0)), options.get("gain", 1)
        self.protocol = options.get("protocol", "resilient")
        self.x = {node: self.ticks(value) for node, value in x0.items()}
        self.rate = dict.fromkeys(x0, 0)
        self.link = {end: link for link in links for end in (link, link[::-1])}
        self.jams = {link: [] for link in links}
        for a, b, start, end in schedule:
            self.jams[self.link[a, b]].append((self.ticks(start), self.ticks(end)))
        self.deaths = {link: dead_from(jams) for link, jams in self.jams.items()}
        self.control, self.clock = dict.fromkeys(self.link, 0), dict.fromkeys(self.link, 0)
        self.sent, self.newest, self.draws = (dict.fromkeys(self.link, 0) for _ in range(3))
        self.requests = {}  # by end: those that are under way
        self.flying = []  # messages, in the order of sending
        self.attempts = {link: [] for link in links}
        self.heard = {node: {} for node in x0}  # by a polling node: each neighbour's state, or None

    def ticks(self, text):
        return math.inf if text == "inf" else int(Fraction(text) / self.unit)

    def run(self, until):
        until = self.ticks(until)
        while True:
            self.instant()
            if (at_rest := not self.period and self.is_at_rest()) or self.now == until:
                break
            following = min(
                until,
                *self.clock.values(),
                *(request.deadline for request in self.requests.values()),
                *(message.arrives for message in self.flying),
                *(death for death in self.deaths.values() if death > self.now),
            )
            for node, rate in self.rate.items():
                self.x[node] += rate * (following - self.now)
            self.now = following
        return SimpleNamespace(
            at_rest=at_rest,
            end=self.now * self.unit,
            x={node: Fraction(value) * self.unit for node, value in self.x.items()},
            attempts=[len(made) for made in self.attempts.values()],
            failed=[sum(attempt.failed for attempt in made) for made in self.attempts.values()],
        )

    def instant(self):
        """Clocks expire, messages arrive, requests time out, and then agents go on."""
        for end in [end for end, due in self.clock.items() if due == self.now]:
            self.request(end)
        while message := next((m for m in self.flying if m.arrives == self.now), None):
            self.flying.remove(message)
            if not self.is_jammed(message.to, message.sent):
                self.receive(message)
        for end in [end for end, request in self.requests.items() if request.deadline == self.now]:
            self.conclude(end, None)
        for node, heard in self.heard.items():
            if len(heard) == self.graph.degree[node]:
                gaps = [x - self.x[node] for x in heard.values() if x is not None]
                self.rate[node] = self.gain * float(sum(gaps) * self.unit)
                due = self.now + int(self.period / self.luck.pace(node, None))
                self.clock |= {(node, neighbour): due for neighbour in heard}
                heard.clear()

    def is_jammed(self, end, since):
        """Whether the link is jammed at any instant from ``since`` to now."""
        jams = self.jams[self.link[end]]
        return any(start <= self.now and (start >= since or stop > since) for start, stop in jams)

    def request(self, end):
        link, jammed = self.link[end], self.is_jammed(end, self.now)
        made, theirs = self.attempts[link], self.requests.get(end[::-1])
        attempt = made[-1] if made else None
        crosses = attempt and attempt.ends == [end[::-1]] and (theirs or attempt.start == self.now)
        if not crosses:
            lost = not jammed and self.is_lost(link)
            made.append(
                attempt := SimpleNamespace(start=self.now, ends=[], lost=lost, failed=False)
            )
        attempt.ends.append(end)
        self.send(end, None, blocked=jammed or attempt.lost)
        deadline = self.now + 2 * (self.latency + self.jitter)
        self.requests[end] = SimpleNamespace(n=self.sent[end], deadline=deadline, attempt=attempt)
        self.clock[end] = math.inf
        if jammed:
            self.conclude(end, None)

    def is_lost(self, link):
        """A coin, unless some window would then hold more than a + β × attempts losses."""
        made, losses = self.attempts[link], 1
        if self.luck.coin(link, len(made) + 1) >= self.beta:
            return False
        for count, attempt in enumerate(reversed(made), 2):
            losses += attempt.lost
            if losses > BURST + self.beta * count:
                return False
        return True

    def send(self, end, answers, blocked=False):
        self.sent[end] = n = self.sent[end] + 1
        if not blocked:
            arrives = self.now + self.latency + int(self.luck.delay(*end, n) * (self.jitter + 1))
            content = {"state": self.x[end[0]], "n": n, "answers": answers}
            self.flying.append(
                SimpleNamespace(to=end[::-1], sent=self.now, arrives=arrives, **content)
            )

    def receive(self, message):
        end, own = message.to, self.requests.get(message.to)
        overtaken = message.n < self.newest[end]
        self.newest[end] = max(self.newest[end], message.n)
        if overtaken or (message.answers and not (own and own.n == message.answers)):
            return
        if not own:
            self.send(end, message.n)
        if own or not self.period:  # being polled changes nothing for an agent
            self.conclude(end, message.state)

    def conclude(self, end, theirs):
        """An exchange is over. ``theirs`` is the neighbour's state, or None if it failed."""
        (node, neighbour), request = end, self.requests.pop(end, None)
        if theirs is None:
            request.attempt.failed = True
        if self.period:
            self.heard[node][neighbour] = theirs
            return
        gap = 0 if theirs is None else theirs - self.x[node]
        control = 0 if abs(gap) < self.eps else 1 if gap > 0 else -1
        degrees = self.graph.degree[node] + self.graph.degree[neighbour]
        wait = max(abs(gap), self.eps) // (2 * degrees)
        if theirs is None and self.protocol == "nominal":
            control = self.control[end]
        if theirs is None and self.protocol == "randomized":
            self.draws[end] += 1
            wait += int(self.luck.wait(self.link[end], self.draws[end]) * wait)
        self.rate[node] += control - self.control[end]
        self.control[end], self.clock[end] = control, self.now + int(wait / self.luck.pace(*end))

    def is_at_rest(self):
        """No control is on, and no gap and no message on a link that is alive would start one."""
        known = [(end, self.x[end[1]]) for end in self.link]
        known += [(message.to, message.state) for message in self.flying]
        return not any(self.control.values()) and all(
            abs(theirs - self.x[end[0]]) < self.eps
            for end, theirs in known
            if self.deaths[self.link[end]] > self.now
        )
