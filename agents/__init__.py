"""The nodes: one Trio task each, with a clock and a control per neighbour. Imports channel.

``rules``, ``custom``       the protocols, as pure objects, and the adapter for users' own
``state``                   a node's state on one axis, and the journal of its changes
``lockstep``, ``exchange``  the node task on ideal links, and on all others
``both_ends``               lets a user's protocol run on the node task for ideal links
``node``, ``builtin``       all that an agent can see and do, and the built-in agents
``sampled``, ``laws``       the agent that runs a plain function (a law) each period; built-in laws
``rounds``                  the loop of all laws: poll, set the input, sleep
``compiled``                what must be known of a user's function under numba
``reaching``, ``refreshing``  the compiled code that a run reaches; keeps it true to its source
``context``, ``polling``    behind the node: its neighbours and plug-ins; its polls and messages
``triggers``, ``logbook``   behind ``node.wait`` and ``node.log``
``plant``, ``bodies``       a plant as users give it, and the true states that it moves
``dynamics``                the arithmetic that advances a plant by one step
``noise``, ``covariance``   a plant's random draws
``accuracy``                notices about a plant's step
``values``                  the numbers that agents give and get
"""
