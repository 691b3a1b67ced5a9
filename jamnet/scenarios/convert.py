"""Names that other packages still import from here. They live in ``field_checks``."""

from .field_checks import BUDGET_KEYS, MOST_DIMS, budget_terms

__all__ = ["BUDGET_KEYS", "MOST_DIMS", "budget_terms"]
