"""The fast engine's part for sampled laws, in which all nodes poll together, in rounds.

``nodes``      the laws' side of a run: looks, stretches for the criterion, and the records
``tries``      many runs of one network under known jams, each only as far as it is asked for
``network``    takes the compiled network to a tick, reads it, and starts it afresh
``arrays``     that network's data
``rounds``     the compiled loop: instants and polls, up to where the laws are needed
``bodies``     the compiled motion of the nodes, with or without a plant
``drivers``    the thin compiled loops that call the laws in between
``code``       compiles a law and its driver, and reports the errors of users' code
``kinds``      what numba's types say of a user's function
``flows``      compiles the steps of a plant's flow
``stretch``    the corners of the trajectory, as the recorder and the criterion take them
``digits``     writes those corners as the text that the fingerprint hashes
``recording``  keeps the stretches until somebody asks for what they hold
``logs``       the traffic, the transmissions and a plant's inputs
"""
