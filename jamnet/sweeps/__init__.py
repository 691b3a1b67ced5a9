"""Many runs: seeds times a grid of parameters.

What to run
    ``sweep``                     the public function, and the order of work
    ``grid``, ``labels``          the grid's scenarios, and what its values are called
    ``targets``                   what a varied name stands for
    ``attacking``                 the options of a sweep whose rows are attacks
    ``checks``, ``parameters``    check each scenario before any run
    ``runs``                      one run as a job, and its row
The folder
    ``store``, ``rows``           its files, and the lines of runs.csv
    ``identity``                  hashes of a point's settings; ``format_1`` has the old ones
    ``matching``, ``resuming``    which saved point is which new one, and which rows may be kept
The result
    ``points``, ``estimates``     the rows, and each point's means and intervals
    ``measures``                  which of those a table or a figure shows
    ``table``, ``notes``          the table, and the sentences under it
    ``identical_runs``            notices about runs that should differ and do not
"""
