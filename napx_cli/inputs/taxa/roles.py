"""Which row is the header, and which column plays which role."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

from napx_cli.errors import InputError, examples, quoted
from napx_cli.inputs.settings import HEADERS, InputSettings

RISK_ROLES = ("a", "extinction", "category")
"""Each can give survival without funding. The first outranks the rest."""
HEADER_ROWS = 50
"""The header is sought among this many rows."""


def header_key(header: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


ROLE_OF = {header_key(header): role for role, headers in HEADERS.items() for header in headers}


def find_header(rows: Sequence[Sequence[str]], settings: InputSettings) -> tuple[int, int]:
    """The first row that names the most roles, and how many. Failing any, the first of the fullest rows."""
    role_of = dict(ROLE_OF)
    for role, named in settings.columns.items():
        role_of |= {header_key(part): role for part in (named, *named.split("+"))}
    scores = [len({role_of[key] for cell in row if (key := header_key(cell)) in role_of}) for row in rows]
    if max(scores, default=0):
        return scores.index(max(scores)), max(scores)
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    return next((index for index, count in enumerate(filled) if count >= max(filled) - 1 and count), 0), 0


def assign_roles(file: str, header: list[str], settings: InputSettings) -> dict[str, list[int]]:
    """By role, its column; a name may be joined from several. Of the risk roles, just one is kept."""
    roles = {role: _named_columns(file, header, role, text) for role, text in settings.columns.items()}
    taken = {column for columns in roles.values() for column in columns}
    candidates: dict[str, list[int]] = {}
    for column, text in enumerate(header):
        role = ROLE_OF.get(header_key(text))
        if role and role not in roles and column not in taken:
            candidates.setdefault(role, []).append(column)
    if "taxon" not in roles and not header[0].strip():
        candidates.setdefault("taxon", [0])  # R's row names
    risk = next((role for group in (roles, candidates) for role in RISK_ROLES if role in group), None)
    roles = {role: found for role, found in (candidates | roles).items() if role == risk or role not in RISK_ROLES}
    problems = [
        f"{file}: the columns {' and '.join(f'{quoted(header[c])} (number {c + 1})' for c in found)} could each be "
        f"the {role}. Choose one with --column {role}=HEADER, or by its number."
        for role, found in roles.items()
        if len(found) > 1 and role in candidates
    ]
    if "taxon" not in roles:
        how = "Give its number, as in --column taxon=1." if settings.no_header else (
            "Name it with --column taxon=HEADER, or add --no-header if the first row is data."
        )  # fmt: skip
        problems.append(f"{file}: no column of taxon names is recognised among {examples(header, 12)}. {how}")
    if problems:
        raise InputError(*problems)
    return {role: roles[role] for role in HEADERS if role in roles}


def _named_columns(file: str, header: list[str], role: str, text: str) -> list[int]:
    def matches(name: str) -> list[int]:
        exact = [column for column, cell in enumerate(header) if cell.strip() == name.strip()]
        loose = [column for column, cell in enumerate(header) if header_key(cell) == header_key(name)]
        numbered = [column for column in range(len(header)) if str(column + 1) == name.strip()]
        return exact or loose or numbered

    parts = text.split("+") if role == "taxon" and text not in header else [text]
    columns = []
    for part in parts:
        found = matches(part)
        if len(found) != 1:
            fault = "several columns are" if found else "no column is"
            raise InputError(
                f"{file}: {fault} called {quoted(part)} (--column {role}). "
                f"Give one of {examples(header, 12)}, or a column's number."
            )
        columns += found
    return columns


def unused_column_notices(header: list[str], roles: dict[str, list[int]], settings: InputSettings) -> list[str]:
    """About columns and flags that the user may expect to count, and that do not."""
    taken = {column for columns in roles.values() for column in columns}
    unused = {header_key(text): quoted(text) for column, text in enumerate(header) if column not in taken}
    risk = next((role for role in RISK_ROLES if role in roles), None)
    notices = []
    if risk and (others := [text for key, text in unused.items() if ROLE_OF.get(key) in RISK_ROLES]):
        notices.append(f"Survival comes from the column {quoted(header[roles[risk][0]])}, not {' or '.join(others)}.")
    if risk in ("a", "extinction") and settings.scheme != InputSettings.scheme:
        notices.append(f"--scheme does not change the rows, since they give {risk} and not a category.")
    for role, word in (("c", "cost"), ("success", "success"), ("utility", "utility")):
        alike = [text for key, text in unused.items() if word in key or get_close_matches(key, [word], cutoff=0.85)]
        if alike and role not in roles:
            notices.append(f"The column {alike[0]} is not used. If it is the {word}, add --column {role}={alike[0]}.")
    return notices
