import jamnet
from tests.jamnet.workers.conftest import made, modules, shared_workers  # noqa: F401 (fixtures)

SMALL = jamnet.Scenario(nodes=6, eps=0.05)


def sweep(scenario=SMALL, seeds=2, out="study", **vary):
    return jamnet.sweep(scenario, seeds=seeds, vary=vary, out=out, engine="trio")
