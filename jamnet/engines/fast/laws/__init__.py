"""The fast engine's part for sampled laws, in which all nodes poll together, in rounds.

``scope``     which scenarios it runs, and why it refuses the others
``run``       one run: the strategies go ahead, and the rounds catch up when the criterion asks
``network``   takes the compiled network to a tick, and reads it
``arrays``    that network's data
``code``      compiles a law and a plant's flow, and reports their errors
``drivers``   the compiled loops that call them
``rounds``    the compiled steps before and after a law: polls, and the nodes' motion
``stretch``   the corners of the trajectory, as the recorder and the criterion take them
``logs``      the traffic, the transmissions and a plant's inputs
"""
