"""``auction demo``."""

import textwrap
from dataclasses import asdict

import typer

from .output import FAILED, JsonFlag, print_json, print_table, text_stream

NEXT = """Next: `auction solve FILE --signal dbm --fair` for your own signal table (docs/networks.md),
and `auction compare` for more solvers on larger problems."""


def demo(as_json: JsonFlag = False) -> None:
    """Show the auction beside other solvers, and a fair association beside strongest signal."""
    from ..demo import scenes

    stream, shown = text_stream(as_json), []
    for number, scene in enumerate(scenes(), 1):
        print(f"\n{number}. {scene.title}\n", file=stream)
        print_table(scene.table, stream)
        print(f"\n{textwrap.fill(scene.meaning, 100)}", file=stream, flush=True)
        shown.append(scene)
    print(f"\n{NEXT}", file=stream)
    ok = all(scene.ok for scene in shown)
    if as_json:
        print_json({"ok": ok, "scenes": [asdict(scene) for scene in shown]})
    raise typer.Exit(0 if ok else FAILED)
