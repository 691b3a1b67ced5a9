"""The cells in which a spreadsheet shows an error, such as #N/A. An export to CSV keeps them.

Such a cell is no comment, no title and no name. It is refused where it would be used.
"""

import re

from channel.errors import InputError

NOT_CALCULATED = "#NOT-CALCULATED!"  # our own, for a formula whose saved value is a placeholder
RECALCULATE = "open the file in a spreadsheet program, recalculate it and save it"

_ENGLISH = "DIV/0 REF VALUE NUM NULL SPILL CALC FIELD BLOCKED CONNECT BUSY UNKNOWN ERROR PYTHON"
_TRANSLATED = "WERT BEZUG ZAHL ÜBERLAUF VALEUR NOMBRE VALOR VALORE RIF WAARDE VERW NOT-CALCULATED"
_LOUD = "|".join(f"{_ENGLISH} {_TRANSLATED}".split())
AFTER_HASH = rf"¡?(?:{_LOUD})!|¿?(?:NAME|NOM|NOME|NOMBRE|NAAM)\?|N/A|(?:NV|N/D|N/B|GETTING_DATA)\b"

_ERROR = re.compile(rf"#(?:{AFTER_HASH})|Err:5\d\d")


def is_error(cell: str) -> bool:
    return _ERROR.fullmatch(cell) is not None


def error_in(where: str, what: str, cell: str) -> InputError:
    """The refusal of an error cell. ``what`` is what it should have held."""
    if cell == NOT_CALCULATED:
        return InputError(
            f"{where}: the {what} is a formula that was never calculated; {RECALCULATE}"
        )
    return InputError(f"{where}: the {what} {cell!r} is a spreadsheet's error; mend that cell")
