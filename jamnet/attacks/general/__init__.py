"""The search that attacks any scenario. Each try is a run, so it has no model of its own.

``finding``    a search from start to end, and the ordinary run of its answer
``target``     the scenario without its own jamming, checked for what a search needs
``objective``  what the attacker wants, as a harm that orders runs
``effort``     how many tries to make, and on which engine
``search``     the stages: open, improve, and shrink

What to try:

``limits``     what the attacker may do, and how a schedule is cut to fit
``attempts``   when the links attempted, and the cheapest jams that destroy some of those
``survey``     where the network pulls hardest without jamming
``openings``   the first tries: built-in strategies, long jams, cuts and periodic patterns
``moves``      small random changes to a schedule, by whole attempts
``annealing``  the walk that climbs a slope
``probing``    the walks that follow the attempts which a jam makes appear
``shrinking``  the walk that drops and shortens the jams which do not matter

How it is tried:

``crew``       has walks made on the workers, and keeps the best
``walk``       a series of tries that one worker makes
``trial``      one try
``aiming``     plays a schedule against attempts that may have moved, and notes them
``widest``     the strategy that jams the links with the largest weight × gap²
``patient``    spares a try the requests that a spent budget refuses
"""
