"""The ``paper`` command: the runs behind the paper's figures, and those figures."""
