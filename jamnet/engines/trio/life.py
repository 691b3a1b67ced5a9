"""``Life``: the task of a node that runs an agent, which a test may crash and restart."""

from collections.abc import Awaitable, Callable

import trio

from agents.context import NodeContext


class Life:
    """Runs a node's agent, and after each restart runs it afresh."""

    def __init__(self, context: NodeContext) -> None:
        self._context = context
        self._scope = trio.CancelScope()
        self._is_to_restart = False
        self._asked = trio.Event()  # set when a restart is asked for

    async def run(self, agent: Callable[[], Awaitable[None]]) -> None:
        while True:
            with self._scope:
                await agent()
            while not self._is_to_restart:
                self._asked = trio.Event()
                await self._asked.wait()
            # Only now has the old agent ended, so that it cannot act on the revived node.
            self._is_to_restart = False
            self._scope = trio.CancelScope()
            self._context.revive()

    def end(self) -> None:
        self._is_to_restart = False
        self._context.crash()
        self._scope.cancel()

    def begin_again(self) -> None:
        """Start the agent afresh in this instant. Call ``end`` first."""
        self._is_to_restart = True
        self._asked.set()
