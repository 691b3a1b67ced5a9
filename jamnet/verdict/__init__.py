"""How a run is judged: when it ends, whether it succeeded, and why. Both engines ask this package.

A run has one criterion, which ``choice`` picks. The criterion gives one ``Verdict``, from which the
summary, the JSON, the report and the exit status all come.

``record``, ``causes``               the verdict; the causes that it can name, with their words
``criterion``, ``choice``            what all criteria share, and which one a run gets
``at_rest``                          the criterion for protocols: no control will come on again
``agreement``, ``gaps``              the criterion for agents: neighbours stay within ε; since when
``goal``                             the criterion for a study's own goal: its error stays within ε
``invariant``, ``invariant_check``   the criterion for what must always hold; the user's function
``looks``, ``growth``                when a criterion looks at a run; whether what it saw grows
``protocol_stall``, ``agent_stall``  the stall rules: when to give up on a run without ``until``
``outages``                          the outages whose end a stall rule waits for before it gives up
"""
