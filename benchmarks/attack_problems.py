"""Problems whose worst attack is known, and the separate models that know it."""

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import trio
from scipy.linalg import expm
from scipy.spatial import ConvexHull

import jamnet

PERIOD = Fraction(1, 10)  # seconds between two polls


def burst(eta: int, kappa: float) -> jamnet.Budget:
    """A budget that never refills."""
    return jamnet.Budget(eta=eta, kappa=kappa, tau_f=math.inf, tau_d=math.inf)


async def idle(node: jamnet.Node) -> None:
    pass


async def damp(node: jamnet.Node, k: float, hold: bool) -> None:
    while True:
        if await node.poll():
            node.input = -k * node.state[1]
        elif not hold:
            node.input = 0
        await node.sleep(0.1)


async def damp_when_needed(node: jamnet.Node, k: float, hold: bool) -> None:
    """Polls sooner while it is fast, and soonest after a loss. So jamming moves its polls."""
    while True:
        is_answered = bool(await node.poll())
        if is_answered:
            node.input = -k * node.state[1]
        await node.sleep(0.05 * steps_to_wait(is_answered, node.state[1]))


def steps_to_wait(is_answered: bool, speed: float) -> int:
    if not is_answered:
        return 1
    return 2 if abs(speed) > 0.5 else 3


def damping(view: Any, k: float, hold: bool) -> Any:
    """``damp`` as a law. Node 0 does nothing."""
    if view.index == 1 and view.answered[0]:
        view.memory[0] = -k * view.state[1]
    elif not hold:
        view.memory[0] = 0.0
    return view.memory[0]


def swing(result: jamnet.Result) -> float:
    return float(abs(result.x_final["1"][0]))


class Oscillator(NamedTuple):
    """Node 1 is ẍ = −ω²x − 0.1ẋ + u from x = 1, and sets u = −kẋ at each poll that is answered."""

    omega_squared: float
    k: float
    until: int
    budget: jamnet.Budget
    hold: bool = True  # whether it keeps its input after a lost poll; else that is 0

    def scenario(self, agent: Any = damp, step: float = 0.1, **fields: Any) -> jamnet.Scenario:
        is_async = agent in (damp, damp_when_needed)
        return jamnet.Scenario(
            graph=[(0, 1)],
            x0=[[0, 0], [1, 0]],
            agent=agent,
            params={"k": float(self.k), "hold": self.hold},
            roles={0: idle} if is_async else {},
            plant=jamnet.Plant.linear([[0, 1], [-self.omega_squared, -0.1]], [0, 1], step=step),
            until=self.until,
            budget=self.budget,
            **fields,
        )

    def flow(self, seconds: float) -> Any:
        """The matrix that takes (x, ẋ, u) on by so long."""
        return expm(np.array([[0, 1, 0], [-self.omega_squared, -0.1, 1], [0, 0, 0]]) * seconds)

    def worst(self) -> float:
        """The largest |x| at the end, by dynamic programming over all legal sets of lost polls.

        For each state of the budget it keeps the corners of the set of states that can be reached.
        """
        flow = self.flow(float(PERIOD))
        answered = flow @ np.array([[1, 0, 0], [0, 1, 0], [0, -self.k, 0]])
        lost = flow @ np.diag([1, 1, int(self.hold)])
        eta = Fraction(str(self.budget.eta))
        kappa = Fraction(str(self.budget.kappa))
        jam_refill = _per_period(self.budget.tau_f)
        time_refill = _per_period(self.budget.tau_d)
        reached = {(eta, kappa, False): np.array([[1.0, 0, 0]])}
        for _ in range(int(self.until / PERIOD)):
            following = defaultdict(list)
            for (jams, time, was_lost), points in reached.items():
                jams_now = min(eta, jams + jam_refill)
                time_now = min(kappa, time + time_refill)
                following[jams_now, time_now, False].append(points @ answered.T)
                if jams_now >= 1:  # a new jam
                    following[jams_now - 1, time_now, True].append(points @ lost.T)
                time_left = time + time_refill - PERIOD
                if was_lost and time_left >= 0:  # the last jam, made longer
                    following[jams_now, time_left, True].append(points @ lost.T)
            reached = {key: _corners(np.vstack(parts)) for key, parts in following.items()}
        return max(float(np.abs(points[:, 0]).max()) for points in reached.values())

    def worst_when_needed(self) -> float:
        """The same for ``damp_when_needed`` and a budget of pulses, by trying every choice."""
        flows = [self.flow(0.05 * steps) for steps in range(4)]

        def worst_from(state: Any, steps_left: int, pulses: int) -> float:
            if steps_left <= 0:
                return float(abs(state[0]))
            found = 0.0
            for is_answered in (True, False) if pulses else (True,):
                pushed = [state[0], state[1], -self.k * state[1]] if is_answered else state
                steps = min(steps_left, steps_to_wait(is_answered, state[1]))
                left = pulses - (not is_answered)
                found = max(found, worst_from(flows[steps] @ pushed, steps_left - steps, left))
            return found

        return worst_from([1.0, 0, 0], 20 * self.until, int(self.budget.eta))


def _per_period(tau: Any) -> Fraction:
    return Fraction(0) if tau == math.inf else PERIOD / Fraction(str(tau))


def _corners(points: Any) -> Any:
    """The points that can give the largest |x| later on. The sign does not matter."""
    if len(points) < 12:
        return points
    whitened, sizes, _ = np.linalg.svd(np.vstack([points, -points]), full_matrices=False)
    rank = int((sizes > 1e-10 * sizes[0]).sum())
    if rank == 1:
        return points[[np.abs(whitened[: len(points), 0]).argmax()]]
    corners = ConvexHull(whitened[:, :rank], qhull_options="QJ").vertices
    return points[np.unique(corners % len(points))]


OSCILLATORS = [
    Oscillator(36, 3, 3, burst(4, 0)),
    Oscillator(36, 3, 4, burst(2, 0.85)),
    Oscillator(100, 2, 4, burst(4, 1.25)),
    Oscillator(100, 2, 6, burst(8, 2.45)),
]


def ring(**fields: Any) -> jamnet.Scenario:
    """Four oscillators. ``periodic``, of period 1.4 and duty 0.6, gives a growth of 3.57."""
    return jamnet.Scenario(
        topology="ring",
        nodes=4,
        x0=np.random.default_rng(0).normal(size=(4, 2)),
        plant=jamnet.Plant.linear([[0, 2], [-2, 0.4]], [0, 1], step=0.1),
        agent="laplacian",
        params={"period": 0.1, "gain": [[0.5, 1.5]]},
        until=20,
        budget=jamnet.Budget(eta=1, kappa=1, tau_f=1, tau_d=1 / 0.6),
        **fields,
    )


def growth(result: jamnet.Result) -> float:
    """The distance of the states from their mean at the end, over that at the start."""
    first, last = (np.linalg.norm(x - x.mean(axis=0)) for x in result.states([0, result.t_end]))
    return float(last / first)


async def deliver(node: jamnet.Node, at: float, pause: float, times: int, beat: float) -> None:
    """Both nodes send heartbeats. Node 0 also sends its data until that is acknowledged."""
    acknowledged = trio.Event()

    async def send_heartbeats() -> None:
        while True:
            node.send("beat")
            await node.sleep(beat)

    async def send_data() -> None:
        await node.sleep(at)
        for _ in range(times):
            if not acknowledged.is_set():
                node.send("data")
                await node.sleep(pause)

    node.log(delivered=0)
    async with trio.open_nursery() as nursery:
        nursery.start_soon(send_heartbeats)
        if node.name == 0:
            nursery.start_soon(send_data)
        while True:
            _, message = await node.receive()
            if message == "data":
                node.log(delivered=1)
                node.send("ack")
            elif message == "ack":
                acknowledged.set()


def courier(
    at: float = 3.37, pause: float = 0.2, times: int = 3, beat: float = 0.5, **fields: Any
) -> jamnet.Scenario:
    """A bug with no slope: only a pulse on each of the ``times`` sendings loses the data."""
    usual: dict[str, Any] = {"latency": 0.01, "until": 5, "budget": burst(times, 0.06)}
    params = {"at": at, "pause": pause, "times": times, "beat": beat}
    return jamnet.Scenario(graph=[(0, 1)], agent=deliver, params=params, **usual | fields)


def delivered(result: jamnet.Result) -> float:
    return float(result.signal("delivered", result.t_end)[1])


async def lead(node: jamnet.Node) -> None:
    await node.sleep(4)
    node.input = -5
    await node.sleep(2)
    node.input = 0


async def follow(node: jamnet.Node) -> None:
    while True:
        for ahead in (await node.poll(int(str(node.name)) - 1)).values():
            node.input = [2, 3] @ (ahead - node.state - [8, 0])
        await node.sleep(0.1)


def apart(now: Any) -> float:
    return float(-np.diff(now.x[:, 0]).max())


def cars(**fields: Any) -> jamnet.Scenario:
    """Those of the README."""
    return jamnet.Scenario(
        topology="line",
        nodes=3,
        x0=[[16, 10], [8, 10], [0, 10]],
        agent=follow,
        roles={0: lead},
        plant=jamnet.Plant.linear(A=[[0, 1], [0, 0]], B=[0, 1], step=0.1),
        invariant=apart,
        until=10,
        budget=burst(1, 1.5),
        **fields,
    )
