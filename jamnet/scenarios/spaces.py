"""Names that other packages still import from here. They live in ``saved_space``."""

from .saved_space import fields_for, from_data, saved_fields, to_data

__all__ = ["fields_for", "from_data", "saved_fields", "to_data"]
