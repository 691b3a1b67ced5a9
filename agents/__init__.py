"""The nodes: one Trio task each, with a clock and a control per neighbour. Imports channel.

``rules``, ``custom``       the protocols, as pure objects, and the adapter for users' own
``state``                   a node's state on one axis, and the journal of its changes
``lockstep``, ``exchange``  the node task on ideal links, and on all others
``mirror``                  lets a user's protocol run on the first of these
``node``, ``builtin``       all that an agent can see and do, and the built-in agents
``context``, ``polling``    behind the node: its neighbours and plug-ins; its polls and messages
``values``                  the numbers that agents give and get
"""
