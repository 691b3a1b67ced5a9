async def drifting(node, mobile, tampered):
    node.rate = mobile * tampered


def margin(result):
    return result.states(1)[0] - result.states(0)[0]
