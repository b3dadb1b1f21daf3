"""Red List categories, and the published ways to turn them into probabilities."""

import re
from decimal import Decimal

CATEGORIES = ("LC", "NT", "VU", "EN", "CR")
EXTINCT, UNASSESSED = "EX", "unassessed"

SCHEMES = {
    # Gumbs et al. 2023
    "edge2": ("0.060625", "0.12125", "0.2425", "0.485", "0.97"),
    # Mooers et al. 2008
    "isaac": ("0.025", "0.05", "0.1", "0.2", "0.4"),
    "iucn50": ("0.00005", "0.004", "0.05", "0.42", "0.97"),
    "iucn100": ("0.0001", "0.01", "0.1", "0.667", "0.999"),
    "iucn500": ("0.0005", "0.02", "0.39", "0.996", "1"),
    "pessimistic": ("0.2", "0.4", "0.8", "0.9", "0.99"),
}
"""Extinction probabilities, in the order of CATEGORIES."""

_SPELLINGS = {
    "LC": ("lc", "least concern", "lr lc", "lower risk least concern"),
    "NT": (
        *("nt", "near threatened", "lr nt", "lower risk near threatened"),
        *("lr cd", "cd", "lower risk conservation dependent", "conservation dependent"),
    ),
    "VU": ("vu", "vulnerable"),
    "EN": ("en", "endangered"),
    "CR": (
        *("cr", "critically endangered", "ew", "extinct in the wild"),
        *("pe", "possibly extinct", "pew", "possibly extinct in the wild"),
    ),
    EXTINCT: ("ex", "extinct", "ep", "extinct in prehistory"),
    UNASSESSED: ("dd", "data deficient", "ne", "not evaluated", "na", "n a", "not applicable", "not assessed"),
}
_MEANING = {spelling: category for category, spellings in _SPELLINGS.items() for spelling in spellings}
_PHRASE = re.compile(rf"\b(?:{'|'.join(sorted(_MEANING, key=len, reverse=True))})\b")


def category_of(text: str) -> str | None:
    """The category that a code, a full name or both spell. None if any word is unknown, or they disagree."""
    if not text.strip():
        return UNASSESSED
    words = " ".join(word for word in re.split(r"[\W_]+", text.casefold()) if word != "provisional")
    meanings = {_MEANING[phrase] for phrase in _PHRASE.findall(words)}
    return meanings.pop() if len(meanings) == 1 and not _PHRASE.sub("", words).strip() else None


def survival_by_category(scheme: str) -> dict[str, float]:
    survival = [float(1 - Decimal(risk)) for risk in SCHEMES[scheme]]
    return {**dict(zip(CATEGORIES, survival, strict=True)), EXTINCT: 0.0}
