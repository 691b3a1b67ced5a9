"""The search for the worst jamming. Imports the workers, the engines and what is below.

``choice``     chooses between the two searches
``options``    what a user asks of a search, checked
``general``    the search for any scenario and objective, whose tries are runs
``ideal``      the compiled search, for T* of the paper's protocol in its ideal model
``evaluator``  a problem that is prepared once, and tried under many schedules
``snapshot``   whether a try changed anything in the user's code
``cuts``       links without a budget, and those of them that split the network
``set_aside``  the notice that the scenario's own jammer is left out
``pasting``    an attack's schedule as Python, for a test
``quiet``      no progress bar for a search that is a row of a sweep
"""
