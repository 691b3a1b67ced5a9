"""The attacker: strategies, the radio they act through, and its budgets. Imports channel.

``budget``, ``signal``, ``track``   pure: the buckets, merged intervals, and one link's record
``radio``, ``ear``                  all that a strategy can do and hear
``task``                            the Trio task that runs strategies and catches their faults
``strategies``, ``schedule``        the built-in strategies, and jamming given as rows
"""
