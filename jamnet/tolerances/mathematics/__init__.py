"""The mathematics of ``tolerance``, in the order of docs/tolerance.md. It knows only arrays.

``design``       what is given: an affine rule per node, a linear plant, and an affine error
``model``        a round of the whole network as a matrix, for each set of lost links
``subspaces``    what no start can reach, and what the error cannot see
``parts``        the rest, split into small systems that can be judged one by one
``patterns``     repeated patterns of lost rounds, and how fast each makes a part grow
``mixing``       the linear program: the worst mix of patterns, and the prices of jamming
``attacker``     from a mix to single finite patterns
``certificate``  the theorem, and the check of its premises by eigenvalues
``solving``      the semidefinite program that proposes certificates
``proof``        the search for the highest duty that has a certificate
``averaging``    a second theorem, for nodes that only take averages

Time is counted in rounds. With the period h, a link's budget allows ``frequency`` = h/τ_f bursts
of lost rounds per round, and the loss of a ``share`` = 1/τ_d + h/τ_f of all rounds.
"""
