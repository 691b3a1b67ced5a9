"""The code that ``run-3-study`` and ``sweep-3-study`` were made with."""

import math

import jamnet

leaky = jamnet.Plant.linear([[-1]], [[1]], step=0.1)


async def pushing(node, push=1):
    node.input = push
    node.log(**{"=push/../x": [push, node.name]})
    node.send("hello")
    await node.sleep(0.5)
    node.log(**{"=push/../x": [0, node.name]})


def at_one(t, x):
    return x - 1


def below(result):
    return min(result.x_final.values()) - 1


def never(result):
    return -math.inf


# Those of ``run-4-links`` and ``run-4-attack``.


async def reporting(node):
    while True:
        node.log(mood="=calm" if node.now < 0.5 else "tense,\n", even=node.name == 0)
        node.send({"at": node.now, "from": [node.name] * 8})
        await node.sleep(0.2)
        node.inbox()


async def deceiving(radio, suffix):
    radio.plan((1, 0), [0.3], [0.5], one_way=True)
    await radio.tamper((0, 1), lambda payload: ("forged", *suffix), 0.3)


def in_time(now):
    return 0.7 - now.t if now.logged[0].get("mood") == "=calm" else 0.5 - now.t


def lost(result):
    return result.failed
