def closing(now):
    """The gap is below 1.05 after the first round, and below 0.9 after the second."""
    limit = 2.0 if now.t < 0.1 else 1.05 if now.t < 0.2 else 0.9
    return limit - abs(now.x[0] - now.x[1])
