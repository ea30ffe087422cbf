"""What a program can rely on. ``python -m tests.interface`` prints it, to add to ``released/``."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import r2dt
from r2dt_tools.book.execution import parameter_names
from r2dt_tools.cli import build_parser

RELEASED = Path(__file__).parent / "released"
NOTEBOOKS = Path(r2dt.__file__).parents[1] / "notebooks"


def module_names():
    """Each (module, name) that a release's API page or notebooks used."""
    for release in sorted(RELEASED.glob("modules-*.json")):
        for module, names in json.loads(release.read_bytes()).items():
            yield from ((module, name) for name in names)


def public_things():
    from r2dt import measures, plots

    names = [*r2dt.__all__, "write_report", "build_book", "regenerate"]
    things = {name: getattr(r2dt, name) for name in names if name != "measures"}
    things |= {f"plots.{name}": getattr(plots, name) for name in plots.__all__}
    for name in "correct_under", "patients_above", "patients_below":
        things[f"measures.{name}"] = getattr(measures, name)
    for module, name in module_names():
        if module != "r2dt" and callable(thing := getattr(import_module(module), name)):
            things[f"{module}.{name}"] = thing
    for name, kind in list(things.items()):
        methods = inspect.getmembers(kind, inspect.isroutine) if inspect.isclass(kind) else []
        ours = [(m, f) for m, f in methods if str(getattr(f, "__module__", "")).startswith("r2dt")]
        things |= {f"{name}.{m}": f for m, f in ours if m[0] != "_" and callable(f)}
    return things


def parameters(thing):
    is_builtin = inspect.isclass(thing) and issubclass(thing, BaseException | str)
    return {} if is_builtin else inspect.signature(thing).parameters


def commands():
    return build_parser()._subparsers._group_actions[0].choices


def arguments():
    """The public names with their arguments, the commands' flags and the notebooks' parameters."""
    found = {name: list(parameters(thing)) for name, thing in public_things().items()}
    for name, parser in commands().items():
        found[f"r2dt {name}"] = sorted(parser._option_string_actions)
    return found | {path.name: parameter_names(path) for path in NOTEBOOKS.glob("*.ipynb")}


def signature(thing):
    """Each argument's name, how it may be passed, and whether it must be."""
    return [
        [name, each.kind.name, each.default is each.empty and "VAR_" not in each.kind.name]
        for name, each in parameters(thing).items()
    ]


def signatures():
    return {name: signature(thing) for name, thing in public_things().items()}


def broken_calls(before, now):
    """The arguments through which a call that suited one signature would not suit another."""
    today = {name: (place, kind, needed) for place, (name, kind, needed) in enumerate(now)}
    broken = []
    for place, (name, kind, needed) in enumerate(before):
        new_place, new_kind, now_needed = today.pop(name, (None, None, None))
        has_moved = kind.startswith("POSITIONAL") and new_place != place
        is_narrower = new_kind not in (kind, "POSITIONAL_OR_KEYWORD")
        if has_moved or is_narrower or (now_needed and not needed):
            broken.append(name)
    return broken + [name for name, (_, _, needed) in today.items() if needed]


def defaults_and_properties():
    """For each public name and command, the defaults of its arguments, and a class's properties."""
    found = {}
    for name, thing in public_things().items():
        found[name] = {
            key: "a path" if isinstance(each.default, Path) else repr(each.default)
            for key, each in parameters(thing).items()
            if each.default is not each.empty and key[0] != "_"
        }
        members = inspect.getmembers_static(thing) if inspect.isclass(thing) else []
        for key, member in members:
            if key[0] != "_" and type(member).__name__ in ("property", "cached_property"):
                found[name][f".{key}"] = "a property"
    for name, parser in commands().items():
        flags = parser._option_string_actions.items()
        found[f"r2dt {name}"] = {
            flag: str(each.default).replace("\\", "/")
            for flag, each in flags
            if not each.required and each.dest != "help"
        }
    return {name: facts for name, facts in found.items() if facts}


if __name__ == "__main__":
    for listing in arguments(), defaults_and_properties(), signatures():
        lines = (f" {json.dumps(name)}: {json.dumps(listing[name])}" for name in sorted(listing))
        print("{\n" + ",\n".join(lines) + "\n}")
