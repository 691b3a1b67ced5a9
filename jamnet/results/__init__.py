"""What a run leaves behind, whichever engine made it.

``result``, ``links``                      the result in seconds, and its entry for each link
``engine_output``, ``building``            what an engine found, and how it becomes a result
``history_building``                       likewise its history, in ticks
``deferred``                               how its fields wait until they are asked for
``attack``                                 the search that a run came from
``signals``, ``metrics``                   what nodes logged, and what a study computes
``rows``, ``instants``                     its jams and messages; the times asked of it
``wording``                                a result in plain words
``link_wording``, ``attack_wording``       likewise what befell the links, and an attack
``control_recorder``, ``corner_recorder``  record a protocol's run, and any other, as it goes
``trajectory``, ``traffic``                the states over time, and the messages sent
"""
