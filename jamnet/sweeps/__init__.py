"""Many runs: seeds times a grid of parameters.

What to run
    ``sweep``                     the public function, and the order of work
    ``grid``, ``labels``          the grid's scenarios, and what its values are called
    ``checks``                    checks each scenario before any run
    ``runs``                      one run as a job, and its row
The folder
    ``store``, ``rows``           its files, and the lines of runs.csv
    ``identity``                  hashes of a point's settings; ``format_1`` has the old ones
    ``matching``, ``resuming``    which saved point is which new one, and which rows may be kept
The result
    ``table``, ``estimates``      the points' means and intervals
    ``identical_runs``            notices about runs that should differ and do not
"""
