def closing(now):
    """At the end, the gap is below 0.6."""
    return 0.6 - abs(now.x[0] - now.x[1]) if now.t >= 0.5 else 1.0
