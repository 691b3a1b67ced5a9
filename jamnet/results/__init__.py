"""What a run leaves behind, whichever engine made it.

``recorder``, ``trajectory``   control changes as they come, and the states that follow from them
``tracer``                     the same for agents, and for states with several axes
``traffic``                    the messages sent over time
``outcome``                    an engine's findings, in ticks
``result``, ``building``       the public ``Result``, in seconds, and its making
``links``                      what happened on each link
``wording``, ``ending``        a result in plain words, and what a time limit cut short
"""
