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
