"""The medium: virtual time, links and messages. Imports none of jamnet's other packages.

``ticks``, ``streams``, ``topology``   exact numbers, seeded randomness, the canonical graph
``rounding``                           refuses times that a coarse tick would falsify
``timeline``, ``clock``                the order of events, and the Trio clock that drives it
``link``, ``lockstep``, ``messages``   what links share, the ideal link, the link with delays
``message_records``, ``parcels``       a message's fate and count; a message as filters get it
``condition``, ``intervals``, ``past`` whether a link passes, as spans of time; a whole run's
``absences``, ``mobility``             links that are absent: at given times, or out of reach
``delivery``, ``payloads``             filters that stop or change a message; its payload as text
``loss``                               losses that are not the jammer's doing
``space``, ``parameters``              weights, attributes and positions; plug-ins' parameters
``supervisor``, ``turns``              run plug-ins: their faults, and the order of their tasks
``alarms``, ``durations``, ``vectors`` agents' long waits; plug-ins' times; states with axes
``errors``, ``notices``                the errors and the notices of every package
"""
