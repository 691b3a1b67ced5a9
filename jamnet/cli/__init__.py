"""The command line.

``main``       the entry point, and Ctrl-C
``dispatch``   runs a command, and gives one message and an exit status for each error
``terminal``   the standard streams: notices, errors, and symbols that they cannot hold
``flags``      every flag and its help; ``parser`` reads the arguments by that table
``options``    from flags and a scenario file to a ``Scenario``
``overrides``  what a flag displaces in that file; ``parameters`` does so for its parameters
``screen``     what several commands print

Each other module is a command: ``command(flags)`` returns the exit status and the text to print.
"""
