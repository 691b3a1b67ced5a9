"""The fast engine: the Trio engine's results for protocols and sampled laws, from compiled loops.

``engine``      runs the strategies a stretch ahead, and lets the nodes catch up
``nodes``       builds the arrays, calls a loop, and reads its results
``lockstep``    the loop for the paper's protocol in its ideal model
``exchange``    the loop for latency, jitter, drift and the other protocols
``graph``       the arrays and steps that both loops share
``laws``        all that runs sampled laws, in a package of its own
``limits``      how far 64-bit times and states reach
``prefetch``    a hint to the processor's cache

The search for an attack also uses these:

``law``         the control law of ``agents.rules``, compiled
``motion``      how nodes move, and when a gap next reaches ε
``link_queue``  which link to visit next
``draws``       random numbers and genuine losses
``compiling``   the decorators that compile with numba, and their cache
``without_numba``  what differs when the same code runs as plain Python
"""
