"""What to run: from the user's description to the exact numbers that an engine takes.

A ``Scenario`` reads its files and checks its fields when it is made:

``scenario``, ``toml``        the public class, and its file
``field_checks``              the checks on single fields, and the limits
``rows``, ``schedules``       starting values and positions; scheduled jams
``simple``, ``attributes``    makes a user's graph simple and connected, and copies its data
``graph_positions``           positions among a graph's attributes
``remarks``                   the notices that reading a field gave, kept for the result
``references``                "FILE.py:NAME", and loading the code that it names

``setup.prepare`` then takes it through these steps, once, to a ``Setup``:

``study``                     the plant, the goal, the invariant and the metrics
``network``                   nodes and links, with ``generators``, ``reach`` and ``component``
``space``                     positions, weights and attributes; ``saved_space`` is their JSON
``node_values``               starting values
``assignment``                who runs what; ``plugins`` finds each strategy, agent and protocol
``link_values``               scheduled jams, budgets and delays
``numbering``, ``times``      node numbers that may count from 1; times that a tick would falsify
``features``                  what sets it apart from the paper's model, for each path to check

``unjammed`` prepares it without its own jamming, for attacks and tolerances.
"""
