"""The search for the worst jamming. Imports the sweeps' workers, the engines and what is below.

``choice``   checks the arguments, and chooses between the two searches
``general``  the search for any scenario and objective, whose tries are ordinary runs
``ideal``    the compiled search, for T* of the paper's protocol in its ideal model
``cuts``     links without a budget, and those of them that split the network
``quiet``    no notices from runs that the user did not ask for
"""
