"""napx merge"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from napx_cli.cli import options
from napx_cli.errors import InputError

if TYPE_CHECKING:
    from napx_cli.batch.manifest import Manifest
    from napx_cli.cli.session import Session

summary_flags = options.stacked(options.output_flags, options.plot_flag, options.report_flag)


@click.command(cls=options.Command, short_help="What did the shards of a batch find?")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@summary_flags
def merge(folder: Path, **flags: Any) -> None:
    """Sum up the batch in DIR, or name the shards that are missing.

    The summary is printed, and saved in DIR. It does not depend on how the work was divided.
    """
    from napx_cli.batch import manifest as manifests

    manifest = manifests.load(folder)
    finish_batch(batch_session(flags, [each["path"] for each in manifest.inputs], folder), folder, manifest)


def batch_session(flags: options.Flags, inputs: list[str], folder: Path) -> "Session":
    from napx_cli.batch import manifest, shards
    from napx_cli.cli.session import Session

    session = Session(flags, inputs, new_folder=folder)
    for path in session.paths.values():
        if path.resolve() in ((folder / manifest.FILE).resolve(), (folder / shards.FILE).resolve()):
            raise InputError(f"{path}: the batch keeps its own records in this file. Choose another name.")
    return session


def finish_batch(session: "Session", folder: Path, manifest: "Manifest") -> None:
    from napx_cli.batch.merge import summarise
    from napx_cli.outputs.sample_view import per_tree_rows, sample_view
    from napx_cli.outputs.serial import write_csv

    summary = summarise(folder, manifest)
    view = sample_view(summary)
    session.inputs, session.seconds["solve"] = manifest.inputs, summary.seconds
    session.files[folder / "summary.json"] = session.writer(view, "json")
    session.files[folder / "summary.csv"] = session.writer(view, "csv")
    session.files[folder / "per-tree.csv"] = lambda stream: write_csv(stream, per_tree_rows(summary))
    if "plot" in session.paths:
        from napx_cli.outputs.charts import draw_sample

        session.add_plot(lambda: draw_sample(summary.budgets))
    if "report" in session.paths:
        from napx_cli.outputs.report import sample_report

        session.add_file("report", lambda stream: stream.write(sample_report(summary, session.provenance)))
    session.finish(view)
    report_left_out(summary.left_out)


def report_left_out(left_out: dict[int, str]) -> None:
    if left_out:
        raise InputError(*(f"tree {number} was left out. {reason}" for number, reason in left_out.items()))
