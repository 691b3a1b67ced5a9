"""Can jamming alone give a leader election two leaders?

The nodes of election.py run Raft's election. With the bug "counts-twice", a candidate counts a vote
again when it is sent again, which no run without losses ever shows.
"""

import matplotlib.pyplot as plt
from election import election

import jamnet

BUDGET = jamnet.Budget(eta=2, kappa=0.2, tau_f=0.2, tau_d=4)
BUGGY = election("counts-twice", budget=BUDGET, messages=True, until=0.5)

if __name__ == "__main__":
    print(f"no jamming: {jamnet.run(BUGGY).stop}")
    worst = jamnet.attack(BUGGY)
    print(f"under attack: {worst.stop} at {worst.t_end:.3f} s")
    print(f"{len(worst.jamming)} jams destroyed {worst.failed} of {worst.sent} messages")
    jamnet.figures.sequence(worst)
    plt.savefig("split_vote.png")
