"""The public classes and functions that join several subjects.

``result``    ``Result``, a run that can save itself; and ``run`` and ``load``, which give one
``attack``    ``attack``, which gives the ``Result`` of the worst jamming that it finds
``tolerance`` ``tolerance``, which brackets the jamming that a design takes
``classes``   the public classes of the other packages
"""
