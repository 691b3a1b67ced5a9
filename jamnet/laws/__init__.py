"""A network of laws: all nodes poll at one period, and a plain function gives each one's input.

The fast engine and the analysis of a design both start from this one description. It needs no
numba, and imports only from ``scenarios`` and below.

``network``   the description: the law, its period, the roles and the plant
``law``       the law that the nodes run: a built-in one, or the user's
``slots``     who listens to whom, in arrays
"""
