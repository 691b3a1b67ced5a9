"""What to run: from the user's description to the exact numbers that an engine takes.

``scenario``, ``toml``   the public description, and its file
``convert``, ``rows``    checks on single fields; on starting values and positions
``graphs``, ``reach``    generated networks, and those that positions decide
``simple``               makes a user's network simple and connected
``places``               positions from attributes, and for nodes that have none
``spaces``               a ``Space`` from a graph and back, with ``attributes`` as JSON
``plugins``              finds strategies and protocols by name
``values``, ``setup``    a scenario in ticks and indices
"""
