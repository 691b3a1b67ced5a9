"""A run as a folder of files in open formats. ``docs/saved-runs.md`` describes the format.

``save``, ``load``   the two directions
``folder``           makes the folder appear whole or not at all
``replay``           runs a saved run again
"""
