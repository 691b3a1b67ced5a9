"""The pytest plugin. Pytest imports it in every project, so it imports only pytest."""

from collections.abc import Generator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from channel.clock import VirtualClock

_CLOCK = pytest.StashKey["VirtualClock"]()


@pytest.fixture
def virtual_clock(request: pytest.FixtureRequest) -> "VirtualClock":
    """jamnet's clock. pytest-trio runs a test on it if the test takes it as an argument."""
    from channel.clock import VirtualClock

    clock = request.node.stash[_CLOCK] = VirtualClock()
    return clock


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    """pytest-trio wraps a test's failure in a group. Show a lone failure by itself."""
    __tracebackhide__ = True
    try:
        return (yield)
    except BaseExceptionGroup as group:
        error: BaseException = group
    while _CLOCK in item.stash and isinstance(error, BaseExceptionGroup):
        if len(error.exceptions) > 1:
            break
        error = error.exceptions[0]
    raise error


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    """Tell of the network with every failure. One inside ``live`` has that in its notes already."""
    report = yield
    clock = item.stash.get(_CLOCK, None)
    if report.failed and clock:
        from channel.clock import story_of

        story = story_of(clock)
        notes = getattr(call.excinfo and call.excinfo.value, "__notes__", [])
        if story in "\n".join(map(str, notes)):
            story = story.partition("\n")[0]
        if story:
            report.sections.append(("jamnet", story))
    return report
