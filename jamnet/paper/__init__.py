"""The ``paper`` command: the runs behind the paper's figures, and those figures.

``redraw``  the paper's own example, and the files that are written
``alpha``   the added experiment: how T* and blackouts grow with α
"""
