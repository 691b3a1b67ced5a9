"""The compiled engine: the emulator's results for the ideal model, without tasks or messages.

``engine``   runs the same strategies and budgets as the emulator, a stretch ahead of the nodes
``nodes``    the nodes' arrays
``kernel``   the compiled loop over those arrays
``compiling``  the decorators that compile with numba, and its cache
"""
