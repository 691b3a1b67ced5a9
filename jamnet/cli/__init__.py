"""The command line.

``main``       the exit status, and one message for each error
``flags``      every flag and its help
``options``    from flags and a scenario file to a ``Scenario``
``screen``     what several commands print

Each other module is a command: ``command(flags)`` returns the exit status and the text to print.
"""
