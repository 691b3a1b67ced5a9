"""The paper's equations as one loop over instants. It shares no code with jamnet.

``exchange_model.py`` does the same for imperfect links and polling agents.
"""

import math
import random
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx


def simulate(links, x0, eps, schedule=(), until=math.inf):
    """Numbers are decimal text, and the answer's are fractions."""
    unit = Fraction(10) ** (math.floor(math.log10(Fraction(eps))) - 12)

    def ticks(text):
        return math.inf if text in ("inf", math.inf) else int(Fraction(text) / unit)

    graph, eps, until = nx.Graph(links), ticks(eps), ticks(until)
    x = {node: ticks(value) for node, value in x0.items()}
    jams = {k: [(ticks(s), ticks(e)) for a, b, s, e in schedule if {a, b} == set(k)] for k in links}
    deaths = {link: dead_from(jams[link]) for link in links}
    control, clock = dict.fromkeys(links, 0), dict.fromkeys(links, 0)
    attempts = {link: [] for link in links}
    now, history = 0, [(0, dict(x))]
    while True:
        for a, b in [link for link in links if clock[link] == now]:
            jammed = any(start == now or start <= now < end for start, end in jams[a, b])
            gap = 0 if jammed else x[b] - x[a]
            new = 0 if abs(gap) < eps else 1 if gap > 0 else -1
            if new != control[a, b]:
                history.append((now, dict(x)))
            control[a, b] = new
            clock[a, b] = now + max(abs(gap), eps) // (2 * (graph.degree[a] + graph.degree[b]))
            attempts[a, b].append((now * unit, not jammed))
        alive = [link for link in links if deaths[link] > now]
        if not any(control.values()) and all(abs(x[a] - x[b]) < eps for a, b in alive):
            rest = nx.Graph(alive)
            stop = "converged" if len(rest) == len(x) and nx.is_connected(rest) else "partitioned"
            break
        if now == until:
            stop = "time-limit"
            break
        following = min(until, *clock.values(), *(d for d in deaths.values() if d > now))
        for (a, b), u in control.items():
            x[a] += u * (following - now)
            x[b] -= u * (following - now)
        now = following
    return SimpleNamespace(
        stop=stop,
        end=now * unit,
        t_star=history[-1][0] * unit,
        x={node: value * unit for node, value in x.items()},
        history=[(t * unit, {n: v * unit for n, v in states.items()}) for t, states in history],
        attempts=attempts,
    )


def dead_from(jams):
    death = math.inf
    for start, end in sorted(jams, reverse=True):
        if end >= death:
            death = start
    return death


def longest_blackout(attempts, end):
    """From each failed attempt to the next success, or to the end."""
    longest, next_success = 0, end
    for time, through in reversed(attempts):
        next_success = time if through else next_success
        longest = max(longest, next_success - time)
    return longest


def random_case(seed):
    """A small network with jams on a grid that attempts hit, so that there are many ties."""
    rng = random.Random(seed)
    count = rng.randint(2, 7)
    links = {(rng.randrange(i), i) for i in range(1, count)}
    links = sorted(links | {tuple(sorted(rng.sample(range(count), 2))) for _ in range(count // 2)})
    eps = rng.choice(["0.06", "0.12", "0.24", "0.07", "0.048"])
    x0 = {node: f"{rng.randint(-20, 20) * rng.choice([0.06, 0.0371]):.4f}" for node in range(count)}
    schedule = []
    for _ in range(rng.randint(0, 25)):
        ends = rng.sample(rng.choice(links), 2)
        start = rng.randint(0, 60)
        end = start + rng.choice([0, 0, 1, 2, 5, 20, 60])
        forever = rng.random() < 0.04
        schedule.append((*ends, f"{start * 0.005:.3f}", "inf" if forever else f"{end * 0.005:.3f}"))
    until = rng.choice(["0.15", "0.3", "50", "50", "50"])
    return {"links": links, "x0": x0, "eps": eps, "schedule": schedule, "until": until}


def as_fields(case):
    return {("graph" if key == "links" else key): value for key, value in case.items()}
