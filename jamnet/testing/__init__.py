"""For users' async tests.

``live``          runs a network inside a test, for as long as a block lasts
``live_network``  what the test can do to that network, and ask of it
``umpire``        the results that the test asks for, and the violation that fails it
``evidence``      what a failing test prints
``plugin``        the fixture and the hooks for pytest
"""
