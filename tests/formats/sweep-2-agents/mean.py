PERIOD = 0.02


async def mean(node):
    while True:
        heard = await node.poll()
        node.rate = 10 * sum(x - node.state for x in heard.values())
        await node.sleep(PERIOD)
