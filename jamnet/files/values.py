from .budgets import read_budgets

__all__ = ["read_budgets"]
