"""The command line.

``main``       the entry point, and Ctrl-C
``answering``  the exit status, and one message for each error
``terminal``   the standard streams: notices, errors, and symbols that they cannot hold
``flags``      every flag and its help
``options``    from flags and a scenario file to a ``Scenario``
``screen``     what several commands print

Each other module is a command: ``command(flags)`` returns the exit status and the text to print.
"""
