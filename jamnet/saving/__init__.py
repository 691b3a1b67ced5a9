"""A run as a folder of files in open formats. ``docs/saved-runs.md`` describes the format.

``save``, ``load``   write a run and open it; start reading here
``replay``           sets up a saved run again
``confirming``       checks that replay against the saved run

Each of these writes some of the files and reads them back:
``scenario``         what decides the run
``network``          the graph, its space and the starting values
``past``             when links were jammed, absent or tampered with, and nodes down
``time_series``      the trajectory and the jammed discs
``messages``         the message log
``signals``          what nodes logged, when they transmitted, and a goal's curve
``summary``          the results

``plugin_names``     what is saved in place of users' code
``file_names``       the names of a run's files, and which files a folder's run lists
``staging``          the scratch folder in which a new run is written
``folder``           puts the staged run in place, whole or not at all
``originals``        originals.zip, a copy of the files as jamnet wrote them
``saved_files``      an opened folder, whose files come from that archive
``first_format``     reads and checks format 1, which has no archive

To add a file to a run, write it to ``Staging.file(name)`` and read it with ``SavedFiles``.
"""
