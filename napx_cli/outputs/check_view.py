"""The result of `check`."""

from collections.abc import Iterator
from typing import Any

from napx_cli.errors import counted
from napx_cli.inputs.load import Reading
from napx_cli.inputs.taxa.redlist import CATEGORIES, EXTINCT, UNASSESSED
from napx_cli.inputs.trees.build import TreeFile
from napx_cli.outputs.text import figure, money
from napx_cli.outputs.view import Block, Facts, Rows, View, paragraph

ULTRAMETRIC = 1e-4
"""Tips may differ in depth by this share, since files round their lengths."""


def check_view(reading: Reading) -> View:
    tree = _tree_fields(reading.tree_file) if reading.tree_file else None
    table = _table_fields(reading)
    problem = reading.problem
    headline = {
        "trees": reading.tree_file.count if reading.tree_file else None,
        "tips": len(problem.names) if problem else tree and tree["tips"],
        "total_pd": problem.total_pd if problem else tree and tree["total_pd"],
        "fundable": table and table.get("fundable"),
    }

    def blocks(_: bool) -> Iterator[Block]:
        for title, fields in (("Tree", tree), ("Table", table)):
            if fields:
                yield Facts(
                    title,
                    [(name.replace("_", " ").replace("pd", "PD"), _text(value)) for name, value in fields.items()],
                )
        if reading.problems:
            yield Facts(counted(len(reading.problems), "problem"), [("-", each) for each in reading.problems])
        else:
            yield paragraph("No problems found.", "bold")

    return View(
        fields=lambda: headline | {"problems": reading.problems, "tree": tree, "table": table},
        csv=lambda: Rows(["problem"], [[each] for each in reading.problems]),
        blocks=blocks,
        notices=reading.notices,
    )


def _tree_fields(file: TreeFile) -> dict[str, Any]:
    tree = file.tree
    depths = tree.sum_from_root(tree.length)[tree.tips]
    return {
        "file": file.source.name,
        "format": file.format,
        "encoding": file.source.encoding,
        "gzip": file.source.compressed,
        "trees": file.count,
        "tips": len(tree.names),
        "polytomies": int((tree.child_counts > 2).sum()),
        "one_child_nodes": int((tree.child_counts == 1).sum()),
        "ultrametric": bool(depths.max() - depths.min() <= ULTRAMETRIC * depths.max()),
        "depth": float(depths.max()),
        "total_pd": float(tree.length.sum()),
    }


def _table_fields(reading: Reading) -> dict[str, Any] | None:
    if reading.table is None:
        return None
    sheet, joined = reading.table.sheet, reading.joined
    roles = {
        role: "+".join(sheet.header[column] for column in columns) for role, columns in reading.table.roles.items()
    }
    used = {column for columns in reading.table.roles.values() for column in columns}
    fields: dict[str, Any] = {
        "file": sheet.source.name,
        "format": sheet.format,
        "encoding": None if sheet.is_workbook else sheet.source.encoding,
        "gzip": sheet.source.compressed,
        "rows": len(reading.table.names),
        "columns": roles,
        "unused_columns": [text for column, text in enumerate(sheet.header) if column not in used and text.strip()],
    }
    if joined is not None:
        counts = joined.categories
        fields |= {
            "categories": {each: counts[each] for each in (*CATEGORIES, EXTINCT, UNASSESSED) if counts[each]},
            "matched_tips": joined.matched,
            "fundable": int(joined.taxa.fundable.sum()),
            "full_cost": joined.taxa.cost(joined.taxa.best),
        }
    return fields


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_text(item)}" for key, item in value.items()) or "none"
    if isinstance(value, list):
        return ", ".join(value) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str | None):
        return value or "none"
    return f"{value:,}" if isinstance(value, int) else figure(value, 7) if isinstance(value, float) else money(value)
