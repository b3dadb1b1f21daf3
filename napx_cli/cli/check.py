"""napx check"""

from typing import Any

import click

from napx_cli.cli import options


@click.command(cls=options.Command, short_help="How were the files read, and what is wrong with them?")
@click.argument("tree")
@click.argument("taxa", required=False)
@options.reading_flags
@options.output_flags
def check(tree: str, taxa: str | None, **flags: Any) -> None:
    """Show how the files are understood, and list every problem.

    TREE and TAXA are as for `napx solve`. The exit status is 2 if there are problems.
    """
    from napx_cli.cli.session import Session
    from napx_cli.outputs.check_view import check_view

    session = Session(flags, filter(None, [tree, taxa]))
    reading = session.read(tree, taxa)
    session.finish(check_view(reading))
    click.get_current_context().exit(2 if reading.faults else 0)
