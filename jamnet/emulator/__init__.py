"""Joins the medium, the nodes and the jammer into a run. This engine defines jamnet's results.

``network``            builds the tasks and links, and tells whether they have come to rest
``referee``, ``stall`` decide when a run ends
``running``            ``run``: picks the engine, and minds Ctrl-C and other event loops
"""
