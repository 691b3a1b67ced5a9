"""What to run: from the user's description to the exact numbers that an engine takes.

``scenario``, ``toml``   the public description, and its file
``convert``              checks on single fields
``graphs``               generated networks, and the checks on every network
``plugins``              finds strategies and protocols by name
``values``, ``setup``    a scenario in ticks and indices
"""
