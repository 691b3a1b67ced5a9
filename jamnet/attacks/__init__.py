"""The search for the jamming that delays consensus most. Imports the engines and what is below.

``finding``            a search, and the ordinary runs that check and frame its answer
``scope``              what the search covers, and how far in time it looks
``cuts``               links without a budget that split the network
``choosing``           which links to jam, if the attacker can reach only a few
``search``             when to jam them: tries that branch off the best runs so far
``tactics``            the settings of one try's attacker
``model``, ``kernel``  one try: the protocol and that attacker in a single loop, and its arrays
``backend``            that loop as machine code, or as plain Python without numba
``quiet``              no notices from runs that the user did not ask for

The model only proposes. Every figure that a user sees comes from one of the engines.
"""
