"""Read a YAML file against a schema, and say where in it a fault lies.

Every scalar is kept as text until the schema reads it. YAML's own guesses would turn the name
``no`` into false, the name ``1.10`` into 1.1 and the dose ``010`` into 8.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from r2dt.errors import InputError
from r2dt.files.text import SIZE_LIMIT, decode, read_bytes
from r2dt.limits import MAX_FILE_BYTES
from r2dt.values import suggest

T = TypeVar("T")
MAX_DEPTH = 30
# What a key's list looks like, and then each list inside it. Others have a value for each dose.
LISTS = {
    "doses": ["[10, 20, 40]"],
    "points": ["[[0.5, 0], [0.7, 0.25], [1, 0.65]]", "[0.7, 0.25]"],
    "between": ["[0.2, 0.6]"],
    "lotteries": ["[{between: [0.2, 0.6], certain: 0.35}, ...]"],
    "trade_offs": ["[[[0.5, 0.3], [0.7, 0.4]], ...]", "[[0.5, 0.3], [0.7, 0.4]]", "[0.5, 0.3]"],
}


class Document:
    """One YAML file's contents, with the line of every value."""

    def __init__(self, path: str | Path) -> None:
        self.path = path
        self._lines: dict[tuple[str | int, ...], int] = {}
        self.blanks: list[tuple[str | int, ...]] = []  # the keys with nothing after them
        self.text = text = decode(read_bytes(path), path)
        # Tabs after a value or a colon are harmless; tabs that indent stay an error.
        text = re.sub(r"(?m)(?<=\S)[ \t]+$|^[ \t]+$", "", text)
        text = re.sub(r"(?<=[^\s]) *\t+", " ", text)
        try:
            roots = [root for root in yaml.compose_all(text, yaml.SafeLoader) if root.value]
        except RecursionError:
            raise InputError(f"{path}: is nested too deeply; flatten it") from None
        except yaml.YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            place = f"{path}, line {mark.line + 1}" if mark else path
            problem = getattr(error, "problem", None) or str(error).splitlines()[0]
            raise InputError(
                f"{place}: is not valid YAML ({problem}); line up each key with its neighbours, "
                "using spaces, close every bracket, and put quotes around a name with punctuation"
            ) from None
        if len(roots) != 1 or not isinstance(roots[0], yaml.MappingNode):
            raise InputError(f"{path}: should hold one YAML document of 'key: value' lines")
        if self._expanded_size(roots[0], {}, 0) > MAX_FILE_BYTES:
            raise InputError(f"{path}: expands, through its aliases, past {SIZE_LIMIT}")
        self.content = self._plain(roots[0], ())

    def line(self, place: Sequence[str | int]) -> int:
        """The line of a path of keys, or of as much of the path as the file spells out."""
        starts = (tuple(place[:length]) for length in range(len(place), -1, -1))
        return next(self._lines[start] for start in starts if start in self._lines)

    def error(self, place: Sequence[str | int], cause: str) -> InputError:
        """An error at a path of keys. Steps that the schema added to the path are left out."""
        known: tuple[str | int, ...] = ()
        for step in place:
            if (*known, step) in self._lines:
                known = (*known, step)
        if not known:
            return InputError(f"{self.path}: {cause}")
        trail = " > ".join(f"item {step + 1}" if isinstance(step, int) else step for step in known)
        return InputError(f"{self.path}, line {self._lines[known]} ({trail}): {cause}")

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """Report any refusal inside the block as a fault at this place."""
        try:
            yield
        except ValidationError as error:
            first = error.errors()[0]
            where = (*place, *first["loc"])
            if unknown := re.search(r"unknown key '(.*?)'", first["msg"]):
                where = (*where, unknown[1])
            raise self.error(where, describe(first)) from None
        except InputError as error:
            raise self.error(place, str(error)) from None

    def read(self, schema: type[T]) -> T:
        """The contents as the schema's type."""
        with self.at():
            return TypeAdapter(schema).validate_python(self.content)

    def _expanded_size(self, node: yaml.Node, sizes: dict[int, int], depth: int) -> int:
        """The length of the text with every alias written out, found without writing them."""
        if depth > MAX_DEPTH:
            raise InputError(f"{self.path}: is nested too deeply, or an alias contains itself")
        if isinstance(node, yaml.ScalarNode):
            return len(node.value) + 1
        if id(node) not in sizes:
            parts = chain(*node.value) if isinstance(node, yaml.MappingNode) else node.value
            sizes[id(node)] = 2 + sum(self._expanded_size(part, sizes, depth + 1) for part in parts)
        return sizes[id(node)]

    def _plain(self, node: yaml.Node, place: tuple[str | int, ...]) -> Any:
        self._lines.setdefault(place, node.start_mark.line + 1)
        if isinstance(node, yaml.ScalarNode):
            if not node.value and node.tag.endswith(":null"):
                self.blanks.append(place)
            text = node.value.strip().lower() if place[-1] == "kind" else node.value.strip()
            return None if node.tag.endswith(":null") else text
        if isinstance(node, yaml.SequenceNode):
            return [self._plain(item, (*place, index)) for index, item in enumerate(node.value)]
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value in node.value:
            line = f"{self.path}, line {key_node.start_mark.line + 1}"
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{line}: a key must be text; put quotes around it")
            key = key_node.value.strip()
            if key in own:
                raise InputError(f"{line}: the key {key!r} appears twice; remove or rename one")
            self._lines[(*place, key)] = key_node.start_mark.line + 1
            own[key] = self._plain(value, (*place, key))
            if key_node.tag.endswith(":merge"):
                for source in own[key] if isinstance(own[key], list) else [own[key]]:
                    if not isinstance(source, dict):
                        raise InputError(f"{line}: '<<' can merge only 'key: value' entries")
                    merged = source | merged
                del own[key]
        return merged | own


def describe(error: ErrorDetails) -> str:
    """Pydantic's complaint as a cause and a fix."""
    kind, context = error["type"], error.get("ctx", {})
    if error["input"] is None:
        return "is empty; give a value"
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        missing = error["loc"][-1]
        return f"{missing!r} is missing; add it" if isinstance(missing, str) else "give two values"
    if kind == "union_tag_invalid":
        kinds = re.findall(r"'(.*?)'", context["expected_tags"])
        return f"unknown kind {context['tag']!r}; {suggest(context['tag'], kinds)}"
    if kind == "union_tag_not_found":
        return "'kind' is missing; add it"
    if kind == "too_short" and context["field_type"] == "Dictionary":
        return "is empty; give at least one 'name:' with its entries beneath"
    if kind in ("dataclass_type", "dict_type", "model_attributes_type"):
        return "should hold 'key: value' entries; check the indentation"
    if kind in ("tuple_type", "list_type", "too_long"):
        steps = enumerate(reversed(error["loc"]))
        depth, key = next((depth, step) for depth, step in steps if isinstance(step, str))
        if key in LISTS:
            return f"should be a list such as {LISTS[key][depth]}"
        return "should be a list with a probability for each dose, such as [0.1, 0.2, ...]"
    if kind.startswith("bool_"):
        return f"{error['input']!r:.60} cannot be used; write true or false"
    wanted = error["msg"].replace("Input should", "it should")
    return f"{error['input']!r:.60} cannot be used; {wanted[0].lower()}{wanted[1:]}"
