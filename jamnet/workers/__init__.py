"""Other processes that make runs, for sweeps and attacks, and how a user's code gets to them.

``pool``, ``job``             the pool, and what it is given
``local``, ``cluster``        processes on this machine, and Dask with its ``cluster_worker``
``pickling``, ``unpickling``  how a scenario gets there, with the user's code by value
``caches``                    copies a function that is under ``functools.cache``
``digests``                   hashes of values and code, which tell whether a copy is true
``user_code``, ``software``   which code is the user's, and the versions of the rest
"""
