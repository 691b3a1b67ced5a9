"""Raft's leader election on five nodes, with two bugs to plant. Its tests: test_election.py."""

from typing import Any

import trio

import jamnet


class Member:
    """One node's part in the election. Its term and its vote are on its disk."""

    def __init__(self, node: jamnet.Node, bug: str | None) -> None:
        self.node = node
        self.bug = bug
        self.disk = node.disk
        self.disk.setdefault("term", 0)
        self.disk.setdefault("vote", None)
        if bug == "forgets-vote":
            self.disk["vote"] = None
        self.votes: list[int] = []
        self.become("follower")

    def become(self, role: str) -> None:
        self.role = role
        self.patience = self.node.rng.randint(4, 7)  # ticks until it stands for election
        self.node.log(role=role, term=self.disk["term"])

    def send(self, kind: str, to: int | None = None) -> None:
        self.node.send({"kind": kind, "term": self.disk["term"]}, to)

    def tick(self) -> None:
        self.patience -= 1
        if self.role != "leader" and self.patience == 0:
            self.disk.update(term=self.disk["term"] + 1, vote=self.node.name)
            self.votes = [self.node.name]
            self.become("candidate")
        if self.role == "candidate":
            self.send("ask")  # again at each tick, as messages may be lost
        elif self.role == "leader":
            self.send("lead")

    def hear(self, sender: int, kind: str, term: int) -> None:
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

    def count(self, voter: int) -> None:
        if voter not in self.votes or self.bug == "counts-twice":
            self.votes.append(voter)
        if 2 * len(self.votes) > 1 + len(self.node.neighbours):
            self.become("leader")
            self.send("lead")


async def elect(node: jamnet.Node, bug: str | None = None) -> None:
    member = Member(node, bug)

    async def listen() -> None:
        while True:
            sender, message = await node.receive()
            member.hear(sender, **message)

    async with trio.open_nursery() as nursery:
        nursery.start_soon(listen)
        while True:
            await node.sleep(node.rng.uniform(0.04, 0.06))
            member.tick()


def one_leader(now: Any) -> bool:
    """No term has two leaders."""
    terms = [log["term"] for log in now.logged.values() if log.get("role") == "leader"]
    return len(terms) == len(set(terms))


def election(bug: str | None = None, **fields: Any) -> jamnet.Scenario:
    """The scenario. ``bug`` may be "forgets-vote" or "counts-twice"."""
    usual: dict[str, Any] = {"topology": "complete", "nodes": 5, "latency": 0.005, "until": 1}
    fields = usual | {"jammer": "none"} | fields
    return jamnet.Scenario(agent=elect, params={"bug": bug}, invariant=one_leader, **fields)
