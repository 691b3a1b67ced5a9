"""The two engines, and what they share. Each runs a setup until its criterion gives a verdict.

``trio``         a task per node. This engine defines jamnet's results
``fast``         compiled loops that equal it bit for bit, or refuse
``running``      one run, on the engine that was asked for
``repeating``    one setup again and again, each time under other jams
``failures``     gives a plug-in's failure the run up to it
``event_loop``   Trio in virtual time, in which both engines run the strategies
``monitor``      a run's progress, and Ctrl-C
``slow_runs``    the notice for a run that takes long
``late_rows``    the notice for a table of jams that lay after the run
``reach_notice`` the notice for links that outgrew their reach
``jam_limit``    refuses a run that is sure to fill the memory with jams
"""
