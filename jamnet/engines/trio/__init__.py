"""The Trio engine: a task per node, a channel per link, and the jammer. It defines the results.

``engine``                       one run
``network``, ``wiring``          the running network, and how its parts are joined
``links``                        its links, for the message path or for the lockstep
``life``                         an agent's task, which a test may crash and restart
``short_cuts``                   which short cuts a run may take
``referee``                      asks the run's criterion, at the end of each instant
``rest_check``                   whether nodes that follow a protocol are at rest
``journal_reader``, ``stretch``  passes what the nodes did to the recorders
"""
