"""The command line.

``main``       the exit status, and one message for each error
``flags``      every flag and its help
``options``    from flags and a scenario file to a ``Scenario``
``commands``   what each command does and prints
"""
