"""The experiment that the paper lacks: its network under budgets with ever larger α."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import attrs
from matplotlib.axes import Axes

from channel.notices import without_notices
from jammer.budget import Budget

from ..attacks.ideal.finding import find
from ..engines.fast.engine import is_installed
from ..figures import style
from ..guarantees.check import check
from ..scenarios.scenario import Scenario
from ..sweeps.sweep import sweep

_BUDGET = Budget(eta=2, kappa=0.02, tau_f=0.003125, tau_d=2)
_FREQUENCY_SHARE = Fraction(1, 10)  # of α: Δ* / τ_f
_TRIES = 1000  # of each search; without numba it makes one


class Trial(NamedTuple):
    """One budget. All but the last field are of the run under ``worst-case``."""

    alpha: float
    stop: str
    t_star: float | None
    t_end: float
    t_star_bound: float
    longest_blackout: float
    phi: float
    t_star_attack: float | None  # None from α = 1 on, where worst-case blocks everything already


def experiment(seed: int, alphas: Sequence[str]) -> list[Trial]:
    trials = []
    # Beyond α = 1 nothing gets through, and a second is enough to show that.
    for beyond, until in ((False, None), (True, 1)):
        shares = [Fraction(a) - _FREQUENCY_SHARE for a in alphas if (Fraction(a) >= 1) == beyond]
        budgets = [attrs.evolve(_BUDGET, tau_d=1 / s) for s in sorted(shares, reverse=True)]
        scenario = Scenario(seed=seed, jammer="worst-case", until=until)
        with without_notices():  # which would only advise on how to make these runs shorter
            done = sweep(scenario, seeds=1, vary={"budget": budgets})
        if done.missing:
            raise KeyboardInterrupt
        for budget, row in zip(budgets, done.rows, strict=True):
            if row["error"]:
                raise RuntimeError(row["error"])
            phi = check(attrs.evolve(scenario, budget=budget)).links[0].phi
            attack = None if beyond else max(row["t_star"], _attacked(seed, budget))
            trials.append(Trial._make([*(row[name] for name in Trial._fields[:-2]), phi, attack]))
    return sorted(trials)


def _attacked(seed: int, budget: Budget) -> float:
    """The search alone. Its caller has the run under ``worst-case``, which one try may not beat."""
    scenario = Scenario(seed=seed, budget=budget, record=False)
    finding = find(scenario, tries=_TRIES if is_installed() else 1, compare=False)
    if finding.interrupted or finding.run.stop == "interrupted":
        raise KeyboardInterrupt
    return finding.run.t_star or 0.0


def against_alpha(trials: Sequence[Trial], ax: Axes) -> Axes:
    def series(name: str) -> list[float]:
        values = (getattr(trial, name) for trial in trials)
        return [math.nan if value in (None, math.inf) else value for value in values]

    alphas, bounds, attacks = map(series, ("alpha", "t_star_bound", "t_star_attack"))
    ax.plot(alphas, bounds, ":", color="black", label="Lemma 1's bound on T*")
    ax.plot(alphas, attacks, "D-", color=style.ORANGE, ms=5, label="T*, attack found")
    ax.plot(alphas, series("t_star"), "o-", color=style.BLUE, ms=5, label="T*, worst-case")
    ax.fill_between(
        alphas, attacks, bounds, fc=(style.ORANGE, 0.12), label="true worst T*: in here"
    )
    ax.plot(alphas, series("phi"), "--", color="black", lw=1, label="Φ", zorder=3)
    blackouts = series("longest_blackout")
    ax.plot(alphas, blackouts, "s", color=style.RED, ms=5, label="longest blackout")
    for trial in trials:
        if trial.t_star and trial.t_star_attack:  # eight decades make a factor of three look small
            ax.annotate(
                f"×{trial.t_star_attack / trial.t_star:.1f}",
                (trial.alpha, trial.t_star_attack),
                (0, 7),
                textcoords="offset points",
                ha="center",
                fontsize="small",
            )
    if failed := [trial for trial in trials if trial.t_star is None]:
        ends = [trial.alpha for trial in failed], [trial.t_end for trial in failed]
        ax.plot(*ends, "^", color=style.BLUE, ms=13, mfc="none", label="stopped, not converged")
    ax.axvspan(1, 1.15, color=style.GREY, alpha=0.4, lw=0, label="α ≥ 1: no guarantee")
    ax.set(xlabel="α of the enforced budget", ylabel="time (s)", yscale="log", xlim=(0.1, 1.15))
    style.legend(ax)
    return ax
