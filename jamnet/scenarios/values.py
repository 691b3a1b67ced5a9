"""Names that other packages still import from here. Each lives in the module shown."""

from .field_checks import MOST_SIZE
from .link_values import budgets_of, delays, per_link
from .setup import InitialNetwork, initial_network

__all__ = ["MOST_SIZE", "InitialNetwork", "budgets_of", "delays", "initial_network", "per_link"]
