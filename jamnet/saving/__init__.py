"""A run as a folder of files in open formats. ``docs/saved-runs.md`` describes the format.

``save``, ``load``   the two directions, which the next four modules each have for their files
``scenario``         what decides the run
``network``          the part of that which is the graph, its space and the starting values
``history``          the trajectory, the messages and the discs
``summary``          the results
``code``             what stands in for users' strategies and agents, which are never saved
``replay``           runs a saved run again
``contents``         which files are the run's, and which the user's
``draft``            where its files are written first
``folder``           makes the run appear whole or not at all
``originals``        the files as they were written, and whether the folder still says the same
``sheets``           the same for one table, which a spreadsheet may have saved again
``agreement``        the same for format 1, which has no originals
``edits``            whether replacing the run would lose what a user put into its files
"""
