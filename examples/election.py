"""Raft's leader election on five nodes, with two bugs to plant. Its tests: test_election.py."""

import trio

import jamnet


class Member:
    """One node's part in the election. Its term and its vote are on its disk."""

    def __init__(self, node, bug):
        self.node = node
        self.bug = bug
        self.disk = node.disk
        self.disk.setdefault("term", 0)
        self.disk.setdefault("vote", None)
        if bug == "forgets-vote":
            self.disk["vote"] = None
        self.votes = []
        self.become("follower")

    def become(self, role):
        self.role = role
        self.patience = self.node.rng.randint(4, 7)  # ticks until it stands for election
        self.node.log(role=role, term=self.disk["term"])

    def send(self, kind, to=None):
        self.node.send({"kind": kind, "term": self.disk["term"]}, to)

    def tick(self):
        self.patience -= 1
        if self.role != "leader" and self.patience == 0:
            self.disk.update(term=self.disk["term"] + 1, vote=self.node.name)
            self.votes = [self.node.name]
            self.become("candidate")
        if self.role == "candidate":
            self.send("ask")  # again at each tick, as messages may be lost
        elif self.role == "leader":
            self.send("lead")

    def hear(self, sender, kind, term):
        if term < self.disk["term"]:
            return
        if term > self.disk["term"]:
            self.disk.update(term=term, vote=None)
            self.become("follower")
        if kind == "lead":
            self.become("follower")
        elif kind == "ask" and self.disk["vote"] in (None, sender):
            self.disk["vote"] = sender
            self.send("vote", to=sender)
        elif kind == "vote" and self.role == "candidate":
            self.count(sender)

    def count(self, voter):
        if voter not in self.votes or self.bug == "counts-twice":
            self.votes.append(voter)
        if 2 * len(self.votes) > 1 + len(self.node.neighbours):
            self.become("leader")
            self.send("lead")


async def elect(node, bug=None):
    member = Member(node, bug)

    async def listen():
        while True:
            sender, message = await node.receive()
            member.hear(sender, **message)

    async with trio.open_nursery() as nursery:
        nursery.start_soon(listen)
        while True:
            await node.sleep(node.rng.uniform(0.04, 0.06))
            member.tick()


def one_leader(now):
    """No term has two leaders."""
    terms = [log["term"] for log in now.logged.values() if log.get("role") == "leader"]
    return len(terms) == len(set(terms))


def election(bug=None, **fields):
    usual = {"topology": "complete", "nodes": 5, "latency": 0.005, "jammer": "none", "until": 1}
    return jamnet.Scenario(agent=elect, params={"bug": bug}, invariant=one_leader, **usual | fields)


if __name__ == "__main__":
    print("Without jamming:", jamnet.run(election("counts-twice")).stop)
    budget = jamnet.Budget(eta=2, kappa=0.2, tau_f=0.2, tau_d=4)
    print("Under attack:", jamnet.attack(election("counts-twice", budget=budget)).stop)
