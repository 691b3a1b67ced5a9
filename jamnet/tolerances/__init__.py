"""How much jamming a design takes: a proof from below, and an attack from above.

``mathematics``             the model, the patterns and the certificate; pure, and only arrays
``finding``                 the way in: a ``Tolerance`` for each τ_f
``record``, ``bracket``     what was found, in figures and in words; and while it is being found
``protocol``                the paper's protocol, which has the paper's answer
``analysis``, ``system``    a network of laws: the order of the work; its model, split into parts
``breaking``, ``proving``   the two sides: which attacks are tried, and a proof for every part
``linearity``               calls the law and the goal, and refuses them unless they are affine
``probing``, ``watching``   its two tests: at random points, and with stand-ins for numbers
``witness``, ``jams``       from a pattern to a scenario with jams and a budget
``confirming``              the ordinary runs that confirm an attack, and the model itself

``guarantees.scope`` says which setups are taken at all.
"""
