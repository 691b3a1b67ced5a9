"""The fast engine: the Trio engine's results for protocols and sampled laws, from compiled loops.

``engine``      the entry: checks a setup, and picks its nodes
``scope``       what each loop supports, and why the engine refuses the rest
``run``         the one driver: the strategies go ahead, and the nodes catch up
``nodes``       what that driver needs of the nodes
``protocols``   the nodes of a protocol: builds the arrays, calls a loop, and reads its results
``lockstep``    the loop for the paper's protocol in its ideal model
``exchange``    the loop for latency, jitter, drift and the other protocols
``medium``      that loop's records
``laws``        the nodes and the loop of sampled laws, in a package of its own
``graph``       the arrays and steps that the loops share
``records``     how a record is declared, for numpy and for mypy
``pointers``    calls and arrays by address, so that compiled code need not depend on a user's
``limits``      how far 64-bit times and states reach
``prefetch``    a hint to the processor's cache

The search for an attack also uses these:

``law``         the control law of ``agents.rules``, compiled
``motion``      how nodes move, and when a gap next reaches ε
``link_queue``  which link to visit next
``draws``       random numbers and genuine losses
``compiler``    whether numba is there and works
``compiling``   the decorators that compile with numba, and their cache
``without_numba``  what differs when the same code runs as plain Python
"""
