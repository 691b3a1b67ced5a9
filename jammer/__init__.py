"""The attacker: strategies, the radio they act through, and its budgets. Imports channel.

``budget``, ``intervals``, ``track``    pure: the buckets, merged intervals, and one link's record
``tracks``, ``bulk``, ``planning``      all links' records, and jams that are planned ahead
``radio``, ``listener``, ``area``            all that a strategy can do, hear and locate
``task``, ``context``                   the Trio task that runs strategies, and what they share
``builtin``                             the built-in strategies by name, which are in
``strategies``, ``stalling``, ``patrol``
``schedule``                            jamming given as rows
"""
