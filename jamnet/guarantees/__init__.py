"""What the paper proves about a scenario. No Trio here.

``formulas``   α, Φ, δ and the bound on T*, as the paper writes them
``fitting``    the budget that a record of jamming obeys
``assessment``    from the links' figures to proved, observed or none
``check``      the same without a run
``scope``      which setups ``tolerance`` takes
"""
