"""Declares the columns of a fit's results."""


def typed_columns(**names_by_type: str) -> dict[str, str]:
    """Each column's SQL type, from the names of each type with spaces between them."""
    return {name: kind for kind, names in names_by_type.items() for name in names.split()}
