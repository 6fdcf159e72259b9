"""Describe the public interface as plain data, and list what one description breaks of another.

interface.json is the output of this script, run with the released commit 9b6dba0 on the path.
Record it again only for a new release.
"""

import ast
import dataclasses
import enum
import importlib
import inspect
import json
import numbers
import re
import sys
import textwrap

import typer

import intervalobs
from intervalobs.cli.app import app

DOCUMENTED_PATHS = (
    "intervalobs.batch.executor.Executor",
    "intervalobs.batch.job.Job",
    "intervalobs.batch.job.Outcome",
    "intervalobs.cli.main",
    "intervalobs.reproduction.interval_observer.figure_1",
)
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")
PLAIN_VALUES = numbers.Number | str | tuple | None
# Python and dataclasses make these, or they only serve the class itself.
PLUMBING = {"__init__", "__new__", "__post_init__", "__setattr__", "__delattr__", "__replace__"}


def describe():
    """A flat mapping from each name, member, command and flag to what a caller relies on."""
    roots = {name: getattr(intervalobs, name) for name in intervalobs.__all__}
    for path in DOCUMENTED_PATHS:
        module, _, name = path.rpartition(".")
        roots[path] = getattr(importlib.import_module(module), name)
    described = {name: describe_value(value) for name, value in roots.items()}
    for kind in reachable_classes(roots.values()):
        bases = [base.__name__ for base in kind.__mro__[1:] if base.__module__ == "builtins"]
        described[f"class {kind.__name__}"] = {"bases": bases, "positions": positions(kind)}
        for name, member in members(kind).items():
            described[f"{kind.__name__}.{name}"] = describe_value(member)
    return described | describe_commands()


def is_ours(value):
    return getattr(value, "__module__", "").startswith("intervalobs")


def describe_value(value):
    if isinstance(value, enum.Enum):
        return {"value": value.value}
    is_class = inspect.isclass(value)
    if is_class and issubclass(value, BaseException | enum.Enum):
        return {}
    if not (is_class or inspect.isfunction(value) or inspect.ismethod(value)):
        return {}
    parameters = inspect.signature(value).parameters.values()
    return {"parameters": [describe_parameter(p) for p in parameters if p.name != "self"]}


def describe_parameter(parameter):
    """`name kind`, and then any default."""
    words = [parameter.name, parameter.kind.name]
    if parameter.default is intervalobs.__version__:
        words.append("<version>")
    elif isinstance(parameter.default, PLAIN_VALUES):
        words.append(repr(parameter.default))
    elif parameter.default is not parameter.empty:
        # Such as the table of operators, which may grow.
        words.append(f"<{type(parameter.default).__name__}>")
    return " ".join(words)


def positions(kind):
    """The order in which a named tuple unpacks."""
    return list(getattr(kind, "_fields", ()))


def members(kind):
    """Public methods, operators, properties, fields and enum members, and what `self` is given."""
    found = {}
    for base in filter(is_ours, reversed(kind.__mro__)):
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
            is_stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
            if is_stored and getattr(node.value, "id", None) == "self":
                found.setdefault(node.attr, None)
        found |= dict.fromkeys(inspect.get_annotations(base))
        found |= {name: getattr(kind, name, None) for name in vars(base)}
    return {name: value for name, value in sorted(found.items()) if is_public(name, value)}


def is_public(name, value):
    if name.startswith("__") or name == "_repr_html_":
        return name not in PLUMBING and inspect.isfunction(value) and is_ours(value)
    return not name.startswith("_")


def reachable_classes(roots):
    """The classes among the roots, what the functions return, and the types of their fields."""
    found = [root for root in roots if inspect.isclass(root)]
    for root in filter(inspect.isfunction, roots):
        found += classes_named(root, root.__annotations__.get("return"))
    for kind in found:
        if dataclasses.is_dataclass(kind) or positions(kind):
            for annotation in inspect.get_annotations(kind).values():
                found += [new for new in classes_named(kind, annotation) if new not in found]
    return list(dict.fromkeys(found))


def classes_named(owner, annotation):
    names = vars(sys.modules[owner.__module__])
    values = [names.get(word) for word in re.findall(r"\w+", str(annotation))]
    return [value for value in values if inspect.isclass(value) and is_ours(value)]


def describe_commands():
    group = typer.main.get_command(app)
    described = {}
    for name, command in {"": group, **group.commands}.items():
        title = f"intervalobs {name}".strip()
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        described[title] = {"required": sum(p.required for p in command.params)}
        for parameter in command.params:
            flags = [*parameter.opts, *parameter.secondary_opts]
            if parameter in arguments:
                flags = [f"argument {arguments.index(parameter) + 1}"]
            for flag in flags:
                described[f"{title} {flag}"] = {
                    "required": int(parameter.required),
                    "default": str(parameter.default),
                    "takes_value": not getattr(parameter, "is_flag", False),
                    "repeats": parameter.multiple,
                    "choices": choices(parameter, typer.Context(command)),
                }
    return described


def choices(parameter, context):
    """As the help shows them. Typer keeps them in a different place from version to version."""
    usage, _ = parameter.get_help_record(context) or ("", "")
    listed = re.search(r"[\w-]+(\|[\w-]+)+", usage)
    return listed[0].split("|") if listed else []


def breaks(released, current):
    """Every removal and incompatible change. Additions that old callers cannot notice are none."""
    found = []
    for name, old in released.items():
        if name not in current:
            found.append(f"{name} is gone")
            continue
        for key, value in old.items():
            new = current[name].get(key)
            if new is None or not is_compatible(key, value, new):
                found.append(f"{name}: {key} changed from {value} to {new}")
    return found


def is_compatible(key, old, new):
    if key == "parameters":
        return takes_the_same_calls(old, new)
    if key == "bases":
        return set(old) <= set(new)
    if key == "choices":
        return not new or (bool(old) and set(old) <= set(new))
    if key == "required":
        return new <= old
    if key == "positions":
        return not old or old == new
    return old == new


def takes_the_same_calls(old, new):
    old, new = ([text.split(" ", 2) for text in side] for side in (old, new))
    unmatched = list(new)
    for place, (name, kind, *default) in enumerate(old):
        if kind in POSITIONAL:
            matches = [p for p in new[place : place + 1] if p[1] in (kind, POSITIONAL[1])]
            matches = [p for p in matches if p[0] == name or kind == "POSITIONAL_ONLY"]
        elif kind == "VAR_POSITIONAL":
            matches = [p for p in new[place : place + 1] if p[1] == kind]
        elif kind == "VAR_KEYWORD":
            matches = [p for p in new if p[1] == kind]
        else:
            matches = [p for p in new if p[0] == name and p[1] in (kind, POSITIONAL[1])]
        if not matches or (default and matches[0][2:] != default):
            return False
        unmatched.remove(matches[0])
    return all(default or kind in VARIADIC for _, kind, *default in unmatched)


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in describe().items())
    print("{\n" + ",\n".join(lines) + "\n}")
