"""The search that attacks any scenario. Each try is an ordinary run, so it has no model of its own.

``finding``    a search from start to end, and the run of its answer
``target``     the scenario without its own jamming, checked for what a search needs
``objective``  what the attacker wants, as a harm that orders runs
``limits``     what the attacker may do, and how a schedule is cut to fit
``effort``     how many tries to make, and on which engine
``trial``      one try, as a worker makes it
``trials``     batches of tries on the workers, and the best so far
``openings``   the first tries: built-in strategies, single jams and cuts
``widest``     the strategy that jams the links with the largest weight × gap²
``patient``    spares a try the requests that a spent budget refuses
``moves``      small random changes to a schedule
``search``     the stages: open, improve, and drop the jams that do not matter
"""
