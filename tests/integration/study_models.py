"""The gallery's studies once more, in numpy and scipy alone, with their numbers written out again.

``jams`` is a run's rows of source, target, start and end. A model returns the states at its nodes'
sampling instants, shaped as ``result.states`` gives them, unless it says otherwise.
"""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq


def free(jams, count, t):
    """A matrix with 0 for each pair of nodes whose link is jammed at ``t``, and else 1."""
    matrix = np.ones((count, count))
    for source, target, start, end in jams:
        if start <= round(t, 9) < end or start == round(t, 9):
            matrix[int(source), int(target)] = matrix[int(target), int(source)] = 0
    return matrix


def circulant(count, *offsets):
    return sum(np.roll(np.eye(count), k, 0) + np.roll(np.eye(count), -k, 0) for k in offsets)


def pull(links, x):
    """−Lx, for the Laplacian L of the matrix ``links``."""
    return (links - np.diag(links.sum(axis=1))) @ x


def triggered(jams):
    """The times of all broadcasts after the first, and the states at the end."""
    x, ring = np.array([3.1, 1.9, -0.4, -2.8, -1.2, 0.6]), circulant(6, 1)
    sent, heard, now, events = x.copy(), np.tile(x, (6, 1)), 0.0, []

    def excess(t, i):
        return abs(x[i] + u[i] * (t - now) - sent[i]) - 0.3 * np.exp(-t / 2)

    while True:
        u = (ring * (heard - sent[:, None])).sum(axis=1)
        due = [(brentq(excess, now, 10, (i,)), i) for i in range(6) if excess(10, i) > 0]
        if not due:
            return events, x + u * (10 - now)
        then, i = min(due)
        x, now = x + u * (then - now), then
        sent[i] = heard[free(jams, 6, now)[i] == 1, i] = x[i]
        events.append(now)


def leader(jams, hold, x0, rounds):
    """The spread at each round. Here a jam is a start and an end, on both links."""
    step = expm(0.1 * np.array([[0, 2, 0], [-2, 0.4, 1], [0, 0, 0]]))[:2]
    x = np.array(x0, dtype=float)
    x -= x[0]  # as seen from the leader, whose own swing grows without bound
    u = np.zeros(3)
    spreads = [np.ptp(x, axis=0).max()]
    for k in range(rounds):
        if not any(start <= k / 10 < end or start == k / 10 for start, end in jams):
            u[1:] = (x[:-1] - x[1:]) @ [2, 6]
        elif not hold:
            u[1:] = 0
        x = np.column_stack([x, u]) @ step.T
        spreads.append(np.ptp(x, axis=0).max())
    return spreads


def platoon(jams, headway):
    """By the matrix exponential, on positions, speeds, accelerations and held inputs."""
    one, zero, ahead = np.eye(4), np.zeros((4, 4)), np.eye(4, k=-1)
    follows = ahead @ ahead.T
    gap = ahead - follows
    lagged = np.hstack([0.5 * gap, 0.8 * gap - 0.5 * headway * follows, -one, one]) / 0.2
    rows = [[zero, one, zero, zero], [zero, zero, one, zero], [lagged], [np.zeros((4, 16))]]
    step = expm(0.1 * np.block(rows))[:12]
    states = [np.array([-25 * headway * np.arange(4), np.full(4, 25), np.zeros(4)])]
    for k in range(110):
        u = (ahead * free(jams, 4, k / 10)) @ states[-1][2]
        u[0] = -6 if 10 <= k < 35 else 0
        states.append((step @ np.append(states[-1], u)).reshape(3, 4))
    return np.transpose(states, (0, 2, 1)) - np.outer(np.arange(4), [1, 0, 0])  # 1 m at rest


def microgrid():
    lines, radio = 2 * circulant(4, 1), np.eye(4, k=1) + np.eye(4, k=-1)

    def flow(t, x, u):
        phase, power, correction = x.reshape(3, 4)
        load = np.interp(t, [2, 2.1], [0, 1]) * np.eye(4)[0]
        given = load + (lines * np.sin(phase[:, None] - phase)).sum(axis=1)
        return np.ravel([correction - power, 5 * (given - power), u - 2 * (correction - power)])

    states = [np.zeros((3, 4))]
    for k in range(160):
        u = 2 * pull(radio, states[-1][2]) * (not 10 <= k < 70)
        solved = solve_ivp(flow, (k / 10, (k + 1) / 10), states[-1].ravel(), args=(u,), rtol=1e-7)
        states.append(solved.y[:, -1].reshape(3, 4))
    return np.transpose(states, (0, 2, 1))


def drones(jams):
    angles = np.arange(12) * np.pi / 6
    slots = 3 * np.column_stack([np.cos(angles), np.sin(angles)])
    states = [np.random.default_rng(1).uniform(-5, 5, (12, 2))]
    for k in range(120):
        wish = 2 * pull(circulant(12, 1, 2) * free(jams, 12, k / 10), states[-1] - slots)
        states.append(states[-1] + 0.1 * wish / np.maximum(1, np.hypot(*wish.T) / 3)[:, None])
    return np.array(states)


def liar(jams, honest):
    """The first ``honest`` nodes' states."""
    states = [np.array([0.0, 0.1, 0.3, 0.7, 0.9, 1.0])[:honest]]
    for k in range(80):
        x = states[-1]
        told = np.append(x, np.full(7 - honest, 1.5 + 0.3 * np.sin(0.3 * k)))
        gaps = np.sort((told - x[:, None]) * free(jams, 7, k / 10)[:honest])
        states.append(x + 0.1 * gaps[:, 1:-1].sum(axis=1))  # one's own 0 is among the gaps
    return np.array(states)


def ratio(jams, totals):
    """With ``totals``, what a link loses waits on it for the next message."""
    links = np.zeros((5, 5))
    links[[0, 1, 2, 3, 4, 0, 1], [1, 2, 3, 4, 0, 2, 3]] = 1
    held, waiting = np.array([[9.0, 1, 4, 0, 6], np.ones(5)]), np.zeros((2, 5, 5))
    states = [held[0] / held[1]]
    for k in range(120):
        share, passes = held / (1 + links.sum(axis=1)), free(jams, 5, k / 10)
        waiting = waiting + share[:, :, None] * links
        held = share + (waiting * passes).sum(axis=1)
        waiting = waiting * (1 - passes) * totals
        states.append(held[0] / held[1])
    return np.array(states)


def two_links(jams=None):
    """Without ``jams``, under the greedy rule."""
    prism = np.kron(np.eye(2), circulant(3, 1)) + np.eye(6, k=3) + np.eye(6, k=-3)
    states = [np.array([1.0, 0.2, 0.5, -0.9, 0.1, -0.4])]
    for k in range(30):
        x, cut = states[-1], jams
        if jams is None:
            power = np.triu(prism) * (x - x[:, None]) ** 2
            cut = [(*divmod(at, 6), 0, np.inf) for at in np.argsort(power, axis=None)[-2:]]
        states.append(x + 0.1 * pull(prism * free(cut, 6, k / 10), x))
    return np.array(states)


def swarm(seconds):
    """The positions, and which pairs are within reach at the end."""
    start = np.array([(-column, row) for column in range(4) for row in range(3)], dtype=float)
    states = [start]
    is_clear = np.ones(12)
    for k in range(141):
        x = states[-1]
        near = np.linalg.norm(x[:, None] - x, axis=2) <= 1.9
        if k == 20:
            is_clear = np.hypot(*(x - (-1.9, 1.1)).T) > 1.2
        if k == 20 + 10 * seconds:
            is_clear = np.ones(12)
        u = 1.5 * pull(1.0 * near * np.outer(is_clear, is_clear), x - start)
        u[:3] = (0.4, 0.2) if k < 60 else 0
        states.append(x + 0.1 * u)
    return np.array(states[:-1]), near


def kalman(measured, is_jammed):
    """Rows of the estimate less 3σ, itself and plus 3σ. Measurement k was taken at k / 10 s."""
    x, p, rows = 0.0, 0.0, [np.zeros(3)]
    for k, y in enumerate(measured[:99], 1):
        p += 0.005
        innovation = y + (51 <= k <= 55) - x
        if not (is_jammed and 20 <= k <= 50) and abs(innovation) <= 3 * np.sqrt(p + 0.01):
            x += p / (p + 0.01) * innovation
            p = 1 / (1 / p + 1 / 0.01)
        rows.append(x + 3 * np.sqrt(p) * np.arange(-1, 2))
    return np.array(rows)
