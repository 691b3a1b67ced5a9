"""The attacker: strategies, the radio they act through, and its limits. Imports channel.

What a strategy uses:

``radio``       all that a strategy can see and do
``listening``   how it hears attempts
``planning``    how it commits to jams ahead of time
``tampering``   how it changes messages
``area``        where the nodes are

What becomes of its jams:

``track``       one link's jamming: what was asked for, and what was granted
``tracks``      every link's track
``budget``      the two token buckets that limit a link's jamming
``at_once``     the limit on how many links are jammed at any instant
``bulk``        planned jams in arrays, for large networks without a limit

What runs:

``task``        the Trio task that runs the strategies
``context``     what their radios share
``builtin``     the built-in strategies by name, from ``strategies``, ``stalling``, ``patrol``
``schedule``    the strategy that plays jams given as rows
"""
