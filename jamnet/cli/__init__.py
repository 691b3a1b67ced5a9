"""The command line.

``main``       the exit status, and one message for each error
``flags``      every flag and its help
``commands``   what each command does and prints
"""
