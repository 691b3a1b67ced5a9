"""Users' files, as people have them. Knows nothing of scenarios or runs.

``packing``, ``text``, ``cells``    bytes to text, and text to rows of cells
``tables``, ``columns``, ``units``  the names and numbers in cells, and which column is which
``verbatim``                        a saved run's own tables, where no cell is tidied
``points``, ``values``              starting values and positions; schedules and budgets
``axes``                            the titles of coordinates, and their units
``graphs``, ``formats``             a network from a file, by the format that it announces
``markup``, ``nodelink``, ``records``, ``arrays``   those formats; ``labels`` names their nodes
``shapes``, ``readings``            a bare table: its possible readings, and the choice among them
``edges``, ``matrices``, ``neighbours``, ``lookalikes``   those readings
``objects``, ``drawing``            a network from a Python object; and what all of these give
``writing``, ``html``, ``storage``  tables that are safe to open, and files that are written whole
"""
