"""Many runs: seeds times a grid of parameters.

``sweep``                  the public function, and the order of work
``grid``, ``labels``       the grid's scenarios, and what its values are called
``vetting``                their check before any run
``job``, ``packing``       one run as a worker does it, and how its scenario gets there
``local``, ``cluster``     worker processes here, and Dask; ``remote`` is a Dask worker's side
``identity``               what decides a point's rows, as digests; ``first_format`` has old ones
``digests``, ``syntax``    the digest of any value, and of code whatever Python runs it
``software``               which jamnet and which libraries these are, and which code is the user's
``resuming``               which of a folder's rows this sweep may keep
``store``, ``rows``        the folder, and the lines of its runs.csv
``table``, ``estimates``   the result, and its means and intervals
``sameness``, ``notices``  says when runs that should differ do not; says each thing once
"""
