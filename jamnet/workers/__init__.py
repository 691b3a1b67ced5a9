"""Other processes that make runs, for sweeps and attacks, and how a user's code gets to them.

The processes
    ``pool``, ``job``             the pool, and what it is given
    ``local``, ``cluster``        processes on this machine, and Dask with its ``cluster_worker``
The copies
    ``pickling``, ``unpickling``  how a scenario gets there, with the user's code by value
    ``calls``                     the calls that a pickle makes as it is loaded
    ``classes``, ``caches``       take apart a class, and a function under ``functools.cache``
    ``compiled``, ``overloads``   the same for numba's objects, and for what numba has been told
    ``keeping``                   the copies that a worker keeps, so as to compile each only once
What counts as the same code
    ``digests``                   hashes of values and code
    ``user_code``, ``software``   which code is the user's, and the versions of the rest
"""
