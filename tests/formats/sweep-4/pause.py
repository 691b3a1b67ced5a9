import trio

GAP = 0.02


async def pause(radio, seconds=0.01):
    while True:
        await radio.jam(radio.links, seconds)
        await trio.sleep(GAP)
