"""The compiled engine: the emulator's results for the built-in protocols, without tasks.

``engine``     runs the same strategies and budgets as the emulator, a stretch ahead of the nodes.
               It alone can be imported without numba.
``nodes``      the arrays, and their translation from and to Python's integers
``lockstep``   the compiled loop for the paper's protocol in its ideal model
``exchange``   the compiled loop for latency, jitter, drift and the other protocols
``graph``      what both loops keep and do alike
``queue``     their queue of links
``compiling``  the decorators that compile with numba, and its cache
"""
