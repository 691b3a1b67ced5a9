"""Users' files, as people have them. Knows nothing of scenarios or runs.

``text``, ``tables``, ``columns``   bytes to text, text to cells, and which cell is which
``graphs``, ``edges``               networks in any format, and those that are tables
``values``                          starting values, schedules and budgets
``writing``                         tables that are safe to open in a spreadsheet
"""
