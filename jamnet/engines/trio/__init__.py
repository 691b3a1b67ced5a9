"""Joins the medium, the nodes and the jammer into a run. This engine defines jamnet's results.

``engine``, ``driving``, ``watch``       one run; its Trio loop; its progress, and Ctrl-C
``network``, ``wiring``, ``recording``   the running network; its making; its journal
``referee``, ``rest``, ``stall``         when a protocol's run ends: at rest, or getting nowhere
``judging``, ``agreement``, ``patience`` the same for agents
``outages``                              the jamming that both stall rules wait for
"""
