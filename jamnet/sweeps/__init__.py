"""Many runs: seeds times a grid of parameters.

What to run
    ``sweep``                     the public function, and the order of work
    ``grid``, ``labels``          the grid's scenarios, and what its values are called
    ``checks``                    checks each scenario before any run
    ``runs``                      one run as a job, and its row
Workers
    ``workers``, ``job``          the pool, and what it is given
    ``local``, ``cluster``        processes on this machine, and Dask with its ``cluster_worker``
    ``pickling``, ``unpickling``  how a scenario gets there, with the user's code by value
    ``caches``                    copies a function that is under ``functools.cache``
    ``user_code``, ``software``   which code is the user's, and the versions of the rest
The folder
    ``store``, ``rows``           its files, and the lines of runs.csv
    ``identity``, ``digests``     hashes of a point's settings; ``format_1`` has the old ones
    ``matching``, ``resuming``    which saved point is which new one, and which rows may be kept
The result
    ``table``, ``estimates``      the points' means and intervals
    ``identical_runs``            notices about runs that should differ and do not
    ``notices``                   gives each notice once
"""
