"""What a table's rows say about their taxa: survival, funding options and utility."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from napx_cli.errors import InputError, counted, examples, quoted
from napx_cli.inputs import numbers
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.tables.columns import Cells, category, flag_value, probability
from napx_cli.inputs.taxa import redlist
from napx_cli.inputs.taxa.roles import RISK_ROLES


class Row(NamedTuple):
    a: float
    b: float
    """Allows for `success`. Equal to a if the taxon cannot be funded."""
    cost: Decimal | None
    utility: float
    option: str | None


def flag_survival(flag: str, text: str, settings: InputSettings) -> float:
    """The value of --unassessed or --unlisted: a survival probability or a category."""
    if numbers.fraction(text) is not None:
        return float(flag_value(flag, text, probability))
    found = redlist.category_of(text)
    if found == redlist.UNASSESSED and flag != "--unassessed":
        return flag_survival("--unassessed", settings.unassessed, settings)
    if found is None or found == redlist.UNASSESSED:
        drop = "drop, " if flag == "--unlisted" else ""
        raise InputError(
            f"{flag}: {quoted(text)} is unknown. Give {drop}a survival probability, or a category such as VU."
        )
    return redlist.survival_by_category(settings.scheme)[found]


class RowReader:
    """Reads the rows of `cells`. Faults in single rows go to `cells`, and the rest to `problems`."""

    def __init__(self, cells: Cells, names: list[str]) -> None:
        self.cells, self.names, self.settings = cells, names, cells.settings
        self.file = cells.sheet.source.name
        self.problems: list[str] = []
        self.notices: list[str] = []
        self.categories: Counter[str] = Counter()
        self._extinct: set[int] = set()

    def read(self) -> list[Row]:
        cells = self.cells
        unfunded = self._unfunded()
        funded = self._funded(unfunded)
        if not cells.has("c"):
            self._missing("cost", "c", "--default c=1, which makes the budget a count of taxa")
        costs = cells.quantities("c")
        successes = cells.values("success", probability)
        utilities = cells.quantities("utility")
        has_success = cells.has("success")
        rows, incomplete = [], []
        for index, (a, b, cost, success, utility, option) in enumerate(
            zip(unfunded, funded, costs, successes, utilities, cells.texts("option"), strict=True)
        ):
            if b is None or (cost is None and b > a):
                incomplete.append(self.names[index])
            b = a if b is None or cost is None else b
            if has_success and b > a and success != 1:
                if success is None and index not in cells.faulty:
                    cells.fault(index, "success", "the cell is empty. Fill it, or add --default success=1.")
                b = min(a + float(success or 0) * (b - a), b)
            level = None if numbers.is_empty(option) else option.strip()
            rows.append(Row(a, b, cost, float(utility or 0), level))
        if incomplete:
            self.notices.append(
                f"{counted(len(incomplete), 'row')} with an empty b or c cannot be funded: {examples(incomplete, 3)}."
            )
        return rows

    def _missing(self, what: str, role: str, other_way: str) -> None:
        self.problems.append(
            f"{self.file}: no {what} column is recognised among {examples(self.cells.sheet.header, 12)}. "
            f"Name it with --column {role}=HEADER, or use {other_way}."
        )

    def _unfunded(self) -> list[float]:
        cells, defaults = self.cells, self.settings.defaults
        role = next((role for group in (cells.roles, defaults) for role in RISK_ROLES if role in group), None)
        if role is None:
            self._missing("survival (a)", "a", "--column category=HEADER or --column extinction=HEADER")
            return [0.0] * len(self.names)
        for unused in (other for other in RISK_ROLES if other != role and other in defaults):
            self.problems.append(
                f"--default {unused}: the risks in {self.file} are read as {role}, so this would be ignored. "
                f"Use --default {role}=VALUE."
            )
        if role == "category":
            return self._from_categories()
        values = cells.values(role, probability)
        for index, value in enumerate(values):
            if value is None and index not in cells.faulty:
                cells.fault(
                    index, role, f"{quoted(self.names[index])} has no value. Fill it, or add --default {role}=VALUE."
                )
        return [0.0 if value is None else float(value if role == "a" else 1 - value) for value in values]

    def _from_categories(self) -> list[float]:
        settings = self.settings
        survival = redlist.survival_by_category(settings.scheme)
        survival[redlist.UNASSESSED] = flag_survival("--unassessed", settings.unassessed, settings)
        found = [each or redlist.UNASSESSED for each in self.cells.values("category", category)]
        self.categories = Counter(found)
        self._extinct = {index for index, each in enumerate(found) if each == redlist.EXTINCT}
        scale = ", ".join(f"{each} {survival[each]:g}" for each in redlist.CATEGORIES)
        self.notices.append(f"Red List categories give survival by the {settings.scheme} scheme: {scale}.")
        if unassessed := [name for name, each in zip(self.names, found, strict=True) if each == redlist.UNASSESSED]:
            self.notices.append(
                f"{counted(len(unassessed), 'unassessed taxon', 'unassessed taxa')} (DD, NE, NA or empty) taken as "
                f"{settings.unassessed}: {examples(unassessed, 3)}. Change that with --unassessed."
            )
        if self._extinct:
            self.notices.append(
                f"{counted(len(self._extinct), 'extinct taxon', 'extinct taxa')} (EX, EP) cannot be funded."
            )
        return [survival[each] for each in found]

    def _funded(self, unfunded: list[float]) -> list[float | None]:
        """By row, b: no lower than a, and None if it is not given."""
        cells = self.cells
        funded = [None if value is None else float(value) for value in cells.values("b", probability)]
        if not cells.has("b") and self.categories:
            safe = redlist.survival_by_category(self.settings.scheme)["LC"]
            self.notices.append(f"There is no b column, so funding is taken to raise survival to that of LC, {safe:g}.")
            funded = [safe] * len(funded)
        elif not cells.has("b"):
            self._missing("funded survival (b)", "b", "--default b=0.95 or another value")
        texts = cells.texts("b")
        differing = [
            (index, b < a)
            for index, (a, b) in enumerate(zip(unfunded, funded, strict=True))
            if b is not None and b != a and index not in cells.faulty and not numbers.is_empty(texts[index])
        ]
        below = [index for index, is_below in differing if is_below]
        if len(below) > max(1, len(differing) / 2):
            self.problems.append(
                f"{cells.sheet.place(cells.lines[below[0]])}: b is below a here and in most rows ({len(below):,}), so "
                "they look like extinction risks. Give chances of survival (1 − risk), with b the funded one."
            )
            below = []
        for index in below:
            cells.fault(
                index,
                "b",
                f"{quoted(texts[index])} is below a = {unfunded[index]:.15g} for {quoted(self.names[index])}. "
                "Funding cannot lower survival: correct it, or leave b empty.",
            )
        return [
            a if index in self._extinct else None if b is None else max(a, b)
            for index, (a, b) in enumerate(zip(unfunded, funded, strict=True))
        ]
