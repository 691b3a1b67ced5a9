"""The nodes: one Trio task each, with a clock and a control per neighbour. Imports channel.

``rules``, ``custom``       the protocols, as pure objects, and the adapter for users' own
``node``                    a node's state, and the journal of control changes
``lockstep``, ``exchange``  the node task on ideal links, and on all others
"""
