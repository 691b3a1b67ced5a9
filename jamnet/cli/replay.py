"""``replay``: a saved run again."""

import attrs

from channel.errors import InputError

from ..emulator.watch import Watch
from ..engines.running import execute
from ..progress import following
from ..results.result import record_of
from ..saving.load import read_run
from ..saving.replay import replay_setup
from .flags import Flags
from .screen import as_json, screen, status_of


def command(flags: Flags) -> tuple[int, str]:
    saved, watch = read_run(flags["folder"]), Watch()
    with following(watch):
        setup = replay_setup(saved, flags.get("protocol"))
        result = execute(setup, flags.get("engine", "trio"), watch)
    if result.stop == "interrupted":
        raise KeyboardInterrupt
    if result.fingerprint != saved.fingerprint:
        raise InputError(
            f"{flags['folder']} does not replay: its fingerprint is {saved.fingerprint}, but the "
            f"replay's is {result.fingerprint}; a file in it, or the protocol, has changed"
        )
    record = attrs.evolve(record_of(result), jammers=record_of(saved).jammers)
    clipped = {"clipped_jams": saved.clipped_jams, "clipped_seconds": saved.clipped_seconds}
    result = attrs.evolve(result, record=record, **clipped)  # type: ignore[arg-type]
    status = status_of(result)
    if flags.get("json"):
        return status, as_json(result.summary())
    return status, screen(result, [], [("Replay", "the fingerprint matches the saved run's")])
