"""Chooses between the engines, and turns what one found into a run's results.

``running``          one run, on the engine that was asked for
``pace``, ``costs``  when a run counts as slow, and why it is
``crowding``         refuses a run that is sure to fill the memory with jams
"""
