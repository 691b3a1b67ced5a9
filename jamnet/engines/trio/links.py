"""Builds a network's links: those of the message path, or those of the lockstep short cut."""

from functools import partial

from channel.condition import Conditions
from channel.lockstep import LockstepLink
from channel.loss import Losses
from channel.messages import Message, MessageCounter, MessageLink
from channel.timeline import Timeline
from jammer.task import Jammer

from ...scenarios.setup import Setup


def link_streams(setup: Setup, *purpose: object) -> list[int]:
    """Each link's stream of random numbers for one purpose."""
    keys: list[int] = setup.topology.link_streams(setup.scenario.seed, *purpose).tolist()
    return keys


def _losses(setup: Setup, stream: int) -> Losses | None:
    return Losses(setup.loss, stream) if setup.loss else None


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
    return [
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
        )
        for link, condition in enumerate(conditions)
    ]
