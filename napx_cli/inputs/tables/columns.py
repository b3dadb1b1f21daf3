"""Reads a column's cells as probabilities, categories or amounts, and notes every fault."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TypeVar

from napx_cli.errors import InputError, quoted
from napx_cli.inputs import numbers
from napx_cli.inputs.numbers import COMMA, POINT
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.tables.grid import Exact
from napx_cli.inputs.tables.table import Sheet
from napx_cli.inputs.taxa import redlist

T = TypeVar("T")
PROBABILITY_ROLES = ("a", "b", "extinction", "success")
_SETTLE = "Say which with --decimal point or --decimal comma."


class BadValue(Exception):
    """What is wrong with a value, and the remedy."""


def probability(text: str) -> Decimal:
    value = numbers.fraction(text)
    if value is None:
        raise BadValue("is not a probability. Give a number from 0 to 1, or a percentage such as 85%.")
    if 1 < value <= 100 and "%" not in text:
        raise BadValue("is above 1, and looks like a percentage. Divide the column by 100, or add % signs.")
    if not 0 <= value <= 1:
        raise BadValue("is not between 0 and 1. Correct it.")
    return abs(value)


def category(text: str) -> str:
    found = redlist.category_of(text)
    if found is None:
        raise BadValue("is not a Red List category. Use LC, NT, VU, EN, CR, EW, EX, DD or NE, or a full name.")
    return found


def quantity(text: str, mark: str | None = None) -> Decimal:
    """A cost or a utility. `mark` is the column's decimal mark, if that is known."""
    digits = numbers.split_currency(text)[1]
    if isinstance(text, Exact) or (digits.isdigit() and digits.isascii()):
        value: Decimal | None = Decimal(digits)
    elif mark is None and numbers.is_ambiguous(digits):
        raise BadValue(f"could have a decimal mark or a thousands separator. {_SETTLE}")
    else:
        value = numbers.number(digits, mark or numbers.only_mark(digits) or POINT)
    if value is None and numbers.only_mark(digits):
        raise BadValue("has a different decimal mark from the rest of its column. Write them all one way.")
    if value is None:
        raise BadValue("is not a number. Give 0 or more, in figures.")
    if value < 0:
        raise BadValue("is negative. Give 0 or more.")
    if numbers.is_too_long(value):
        raise BadValue(f"has over {numbers.MOST_DIGITS} digits before or after the decimal mark. Round it.")
    return value.copy_abs()


def flag_value(flag: str, text: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(text)
    except BadValue as fault:
        raise InputError(f"{flag}: {quoted(text)} {fault}") from None


class Cells:
    """The chosen rows of a sheet, read a role at a time."""

    def __init__(self, sheet: Sheet, roles: dict[str, list[int]], rows: list[int], settings: InputSettings) -> None:
        self.sheet, self.roles, self.rows, self.settings = sheet, roles, rows, settings
        self.lines = [sheet.lines[row] for row in rows]
        self.faults: list[tuple[int, str]] = []
        self.faulty: set[int] = set()

    def has(self, role: str) -> bool:
        return role in self.roles or role in self.settings.defaults

    def texts(self, role: str) -> list[str]:
        if role not in self.roles:
            return [""] * len(self.rows)
        column = self.sheet.column(self.roles[role][0])
        return [column[row] for row in self.rows]

    def fault(self, index: int, role: str | None, message: str) -> None:
        column = self.roles[role][0] if role in self.roles else None
        self.faults.append((self.lines[index], f"{self.sheet.place(self.lines[index], column)}: {message}"))
        self.faulty.add(index)

    def values(
        self, role: str, parse: Callable[[str], T], parse_default: Callable[[str], T] | None = None
    ) -> list[T | None]:
        """By row, the value, or else the role's default. None where there is neither, or a fault."""
        default = self.settings.defaults.get(role)
        filler = None if default is None else flag_value(f"--default {role}", default, parse_default or parse)
        known: dict[tuple[type, str], T | None] = {}
        values: list[T | None] = []
        for index, text in enumerate(self.texts(role)):
            key = type(text), text
            try:
                if key not in known:
                    known[key] = filler if numbers.is_empty(text) else parse(text)
                values.append(known[key])
            except BadValue as fault:
                hint = " Its formula has no saved result: open the workbook and save it." * (
                    text[0] == "=" and self.sheet.is_workbook
                )
                self.fault(index, role, f"{quoted(text)} {fault}{hint}")
                values.append(None)
        return values

    def quantities(self, role: str) -> list[Decimal | None]:
        mark = self._decimal_mark(role) if role in self.roles else None
        signs: dict[str, int] = {}
        for index, text in enumerate(self.texts(role)):
            if sign := numbers.split_currency(text)[0]:
                signs.setdefault(sign, index)
        if len(signs) > 1:
            self.fault(max(signs.values()), role, f"the column mixes {' and '.join(signs)}. Use one currency.")
        return self.values(
            role,
            lambda text: quantity(text, mark),
            lambda text: quantity(text, numbers.only_mark(text) or (None if COMMA in text else POINT)),
        )

    def _marked(self, role: str) -> Iterable[str]:
        """The whole column's typed cells that hold a point or a comma, matched to a tip or not."""
        column = self.sheet.column(self.roles[role][0])
        return [text for text in column if (POINT in text or COMMA in text) and not isinstance(text, Exact)]

    def _decimal_mark(self, role: str) -> str | None:
        """From the flag, or the evidence of the whole column. None leaves cells such as 1,234 to be refused."""
        if self.settings.decimal:
            return numbers.MARKS[self.settings.decimal]
        cells = [numbers.split_currency(text) for text in self._marked(role)]
        shown = [mark for _, digits in cells if (mark := numbers.only_mark(digits))]
        if shown:
            return max(POINT, COMMA, key=shown.count)
        if any(COMMA in digits for _, digits in cells):
            # Dollars and pounds are not written with three decimals after a comma.
            return POINT if any(sign in ("$", "US$", "£") and COMMA in digits for sign, digits in cells) else None
        # 1.234 is a decimal only if the rest of the file is written that way.
        others = [text for other in PROBABILITY_ROLES if other in self.roles for text in self._marked(other)]
        uses_points = all(POINT in text for text in others) if others else "comma" in self.sheet.format
        return POINT if uses_points and not any(sign for sign, _ in cells) else None
