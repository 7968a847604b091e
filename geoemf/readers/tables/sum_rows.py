"""The labels that statistical offices and spreadsheets give to a row of sums."""

import re

from geoemf.readers.tables.column_names import plain_name
from geoemf.readers.tables.sheets import Cells

# Without accents, as `plain_name` leaves them. The first may stand with other words, as in "County total".
_SUM = re.compile(
    r"(.*_)?((sub)?total[es]?|totaal|(mind)?osszesen|osszesito|insgesamt|gesamt|summe|razem|ogolem|celkem|spolu"
    r"|skupaj|ukupno|yhteensa|totalt)(_.*)?|sum|summa|szumma|osszeg|vegosszeg|osszes|egyutt|all|overall|σ"
)


def sum_label(cells: Cells) -> str | None:
    """The cell that calls its row a sum, if one does."""
    labels = (cell for cell in cells if isinstance(cell, str) and cell)
    return next((label for label in labels if label == "∑" or _SUM.fullmatch(plain_name(label))), None)
