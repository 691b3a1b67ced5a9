"""Many runs: seeds times a grid of parameters.

``sweep``               the public function, and the order of work
``grid``, ``identity``  the grid's scenarios, and what tells one sweep from another
``vetting``             checks every point before any run
``job``                 one run, as a worker does it
``local``, ``cluster``  worker processes here, and Dask
``store``               runs.csv, written row by row and read back on resuming
``table``               the result: rows, and statistics per grid point
"""
