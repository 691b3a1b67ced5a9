"""What a run leaves behind, whichever engine made it.

``recorder``, ``trajectory``   control changes as they come, and the states that follow from them
``outcome``                    an engine's findings, in ticks
``result``, ``building``       the public ``Result``, in seconds, and its making
``wording``                    a result in plain words
"""
