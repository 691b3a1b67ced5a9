"""Reads and writes users' files. Knows nothing of scenarios or runs.

Any table
    ``sources``                 a table from a file of any kind, or from pandas
    ``compression``, ``text``   a path to bytes, and bytes to text
    ``cells``, ``tables``       text to rows of cells, and the names and numbers in them
    ``spreadsheets``, ``sheet_outline``   .xlsx workbooks
    ``sheet_errors``            cells such as #N/A
    ``link_index``              a pandas table whose index holds links
    ``arrays``, ``mat_check``, ``typed_matrices``   .npy, .npz and .mat files, and matrices in code
    ``columns``, ``axes``, ``units``, ``node_names``   what a column's title says
    ``verbatim``                a saved run's own tables, where no cell is tidied
Numbers
    ``points``                  for nodes: starting values and positions
    ``frames``                  the same from pandas
    ``schedules``, ``budgets``  for links: jams and absences; budgets
    ``link_tables``             what those two share
Networks, each read into the ``ParsedGraph`` of ``parsed_graph``
    ``objects``                 from a Python object
    ``graphs``, ``formats``     from a file, by the format that it announces
    ``markup``, ``json_graphs``, ``line_formats``   those formats
    ``graph_tables``, ``readings``   from a plain table, by the best of its possible readings
    ``link_lists``, ``matrices``, ``adjacency_lists``, ``lookalikes``   those readings
    ``matrix_kinds``            from a matrix's entries: adjacency, Laplacian or incidence
Writing
    ``writing``, ``html``, ``storage``   tables that are safe to open, and files written whole
    ``keeping``                 into a folder, without losing a file of the user's
"""
