"""The search for the jamming that delays consensus most. Imports the engines and what is below.

``finding``  a search, and the ordinary runs that check its answer and are compared with it
``cuts``     links without a budget that split the network
``ideal``    the compiled search, for the paper's protocol in its ideal model
``quiet``    no notices from runs that the user did not ask for
"""
