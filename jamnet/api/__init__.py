"""The public classes and functions that join several subjects.

``result``    ``Result``, a run that can save itself; and ``run`` and ``load``, which give one
``classes``   the public classes of the other packages
"""
