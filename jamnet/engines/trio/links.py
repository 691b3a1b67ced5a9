"""Builds a network's links: those of the message path, or those of the lockstep short cut."""

from functools import partial
from typing import Any

import numpy as np

from agents.values import from_ticks, to_ticks
from channel.condition import Conditions
from channel.errors import InputError
from channel.lockstep import LockstepLink
from channel.loss import Losses
from channel.messages import Message, MessageCounter, MessageLink, Units
from channel.timeline import Timeline
from jammer.task import Jammer

from ...scenarios.setup import Setup


def link_streams(setup: Setup, *purpose: object) -> list[int]:
    """Each link's stream of random numbers for one purpose."""
    keys: list[int] = setup.topology.link_streams(setup.scenario.seed, *purpose).tolist()
    return keys


def _losses(setup: Setup, stream: int) -> Losses | None:
    return Losses(setup.loss, stream) if setup.loss else None


def units_of(setup: Setup) -> Units:
    """How strategies see the states that messages carry."""
    scale = setup.topology.scale
    dims = setup.dims

    def in_ticks(given: Any) -> Any:
        what = "the state that a change gives"
        if dims > 1 and np.ndim(given) == 0:  # which would silently fill every axis
            raise InputError(f"{what} must be {dims} finite numbers, not {given!r:.60}")
        ticks = to_ticks(what, given, dims, scale)
        return ticks[0] if dims == 1 else tuple(ticks)

    return Units(partial(from_ticks, per_second=scale.per_second), in_ticks)


def lockstep_links(setup: Setup, conditions: Conditions) -> list[LockstepLink]:
    streams = link_streams(setup, "loss")
    return [
        LockstepLink(condition, partial(_losses, setup, stream))
        for condition, stream in zip(conditions, streams, strict=True)
    ]


def message_links(
    setup: Setup,
    timeline: Timeline,
    jammer: Jammer,
    conditions: Conditions,
    log: list[Message] | None,
    counter: MessageCounter,
) -> list[MessageLink]:
    loss_streams = link_streams(setup, "loss")
    source_jitters = link_streams(setup, "jitter", 0)
    target_jitters = link_streams(setup, "jitter", 1)
    units = units_of(setup)
    links = [
        MessageLink(
            link,
            timeline,
            condition,
            _losses(setup, loss_streams[link]),
            setup.latency[link],
            setup.jitter[link],
            (source_jitters[link], target_jitters[link]),
            log,
            counter,
            units,
        )
        for link, condition in enumerate(conditions)
    ]
    jammer.delivery.connect(links)
    return links
