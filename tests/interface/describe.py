"""List a release's public interface: ``PYTHONPATH=ITS_CHECKOUT python describe.py > COMMIT.txt``.

A line has a name, a command or an attribute, then its parameters or flags. ``=`` marks a default.
"""

import inspect
from importlib import import_module

import typer

MODULES = [
    *("auction", "auction.paper", "auction.radio", "baselines", "baselines.policies"),
    *("bench.verify", "bench.verify.strategies"),
]


def parameters(function):
    """As in the signature, with ``*`` before those that go by keyword only."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # a property, a constant or a plain exception
        return []
    words = []
    for each in signature.parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + "=" * (each.default is not each.empty))
    return words


def interface():
    """Every public name and command, with its parameters or flags."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__.removeprefix('mmwave_auction.')}.{name}"
            found[path] = parameters(value)
            if inspect.isclass(value):
                own = [base for base in value.__mro__ if base.__module__ != "builtins"]
                members = {each for base in own for each in (*vars(base), *inspect.get_annotations(base))}
                for member in sorted(each for each in members if not each.startswith("_")):
                    found[f"{path}.{member}"] = parameters(getattr(value, member, None))
    for name in import_module("bench.cli").COMMANDS:
        app = typer.Typer(add_completion=False)
        app.command()(getattr(import_module(f"bench.cli.{name}"), name))
        spellings = (each.opts + each.secondary_opts for each in typer.main.get_command(app).params)
        found[name] = sorted(flag for flags in spellings for flag in flags if flag.startswith("-"))
    return found


if __name__ == "__main__":
    for name, words in interface().items():
        print(name, *words)
