"""The compiled search for an attack on the paper's protocol in its ideal model.

A *try* is one run of the protocol against an attacker with certain settings, its *tactic*.

``finding``   a search, and the ordinary runs that check its answer and compare with it
``scope``     which scenarios this search covers, and how far in time it looks
``search``    how many tries to make, and on what
``choosing``  which links to jam, if the attacker can reach only a few
``timing``    when to jam them: tries that branch off the best runs so far
``tactics``   a tactic's fields, and how they are drawn
``model``     the arrays of a try, and the calls that play one
``kernel``    one try as a single loop, made of the fast engine's parts

The model only proposes. Every number that a user sees comes from one of the engines.
"""
