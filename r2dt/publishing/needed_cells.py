"""Read a chapter's code to find what shows a figure or table, and the earlier cells that it needs.

A cell is needed if it sets or changes a name that a later needed cell reads.
"""

import ast
import copy
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from nbformat import NotebookNode

PAPER_ITEM = re.compile(r"(figure|table)-a?\d")
ONLY_SHOWS = "say", "quote", "conclude", "figure", "table"
ADVANCES_WHEN_READ = {"default_rng", "Generator", "RandomState", "iter"}
DEFINITIONS = ast.FunctionDef, ast.ClassDef, ast.Lambda
COMPREHENSIONS = ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp


def items_shown(notebook: NotebookNode) -> set[str]:
    """The names of a chapter's figures and tables."""
    return {name for cell in notebook.cells for line in _parse(cell) for name in _shown_by(line)}


def cut_down(notebook: NotebookNode, items: set[str]) -> NotebookNode:
    """The notebook with only the code that these items need. Other cells are left empty."""
    notebook = copy.deepcopy(notebook)
    code = [_keep_for(items, cell) for cell in notebook.cells]
    cells = _trace(code)
    needed: set[str] = set()
    for cell, statements, names in reversed(list(zip(notebook.cells, code, cells, strict=True))):
        is_target = any(items & _shown_by(statement) for statement in statements)
        is_parameters = "parameters" in cell.metadata.get("tags", [])
        if is_target or is_parameters or needed & (names.may_set | names.changes):
            needed = (needed - names.sets) | names.reads
        else:
            cell.source = ""
        cell.metadata["tags"] = ["parameters"] * is_parameters
    return notebook


def _parse(cell: NotebookNode) -> list[ast.stmt]:
    if cell.cell_type != "code":
        return []
    # IPython's magics are skipped. So is a broken cell, which must not hold up other chapters.
    for source in cell.source, re.sub(r"(?m)^(\s*)[%!]\S.*", r"\1pass", cell.source):
        with suppress(SyntaxError):
            return ast.parse(source).body
    return []


def _shown_by(statement: ast.stmt) -> set[str]:
    names = set()
    for call in ast.walk(statement):
        if isinstance(call, ast.Call) and _page_call(call) in ("figure", "table"):
            given = [*call.args[1:2], *(each.value for each in call.keywords if each.arg == "name")]
            names |= _values(given[0], statement) if given else set()
    return names


def _values(name: ast.expr, statement: ast.stmt) -> set[str]:
    """A literal name, or the paper's items that a loop over literals could give."""
    if isinstance(name, ast.Constant):
        return {str(name.value)}
    loops = [node.iter for node in ast.walk(statement) if isinstance(node, ast.For)]
    literals = [n.value for loop in loops for n in ast.walk(loop) if isinstance(n, ast.Constant)]
    start = name.values[0] if isinstance(name, ast.JoinedStr) else None
    prefix = start.value if isinstance(start, ast.Constant) else ""
    names = (f"{prefix!s}{each}" for each in literals if isinstance(each, str))
    return set(filter(PAPER_ITEM.fullmatch, names))


def _keep_for(items: set[str], cell: NotebookNode) -> list[ast.stmt]:
    """Take a cell's other figures, tables and prose out of it, and return what is left."""
    lines = cell.source.split("\n")
    kept: list[ast.stmt] = []
    for statement in reversed(_parse(cell)):
        only_shows = isinstance(statement, ast.Expr) and _page_call(statement.value) in ONLY_SHOWS
        if only_shows and not items & _shown_by(statement):
            del lines[statement.lineno - 1 : statement.end_lineno]
        else:
            kept.insert(0, statement)
    cell.source = "\n".join(lines)
    return kept


@dataclass
class _Names:
    """What one cell does with the notebook's names."""

    reads: set[str] = field(default_factory=set)  # before setting them itself
    sets: set[str] = field(default_factory=set)  # whichever branches it takes
    may_set: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)  # in place


def _trace(code: list[list[ast.stmt]]) -> list[_Names]:
    cells: list[_Names] = []
    imported: set[str] = set()
    generators: set[str] = set()
    bodies: dict[str, list[ast.AST]] = {}  # a function reads its names when called, not when made
    for statements in code:
        cells.append(names := _Names())
        for statement in statements:
            bound, reads = _bound(statement), _reads(statement)
            called = _reachable(reads, bodies)
            reads = reads.union(*map(_reads, called))
            changes = _changes(statement, imported)
            for body in called:
                changes |= _changes(body, imported) & _reads(body)
            names.reads |= reads - names.sets
            names.changes |= (changes | (reads & generators)) - names.sets
            names.may_set |= bound
            names.sets |= _surely_bound(statement)

            made = [node for node in ast.walk(statement) if isinstance(node, DEFINITIONS)]
            classes = [body for body in called if isinstance(body, ast.ClassDef)]
            bodies |= {name: [*made, *classes] for name in bound}
            is_import = isinstance(statement, ast.Import | ast.ImportFrom)
            imported = imported | bound if is_import else imported - bound
            if not made and ADVANCES_WHEN_READ & _functions_called(statement):
                generators |= bound
    return cells


def _functions_called(code: ast.AST) -> set[str]:
    calls = [node.func for node in ast.walk(code) if isinstance(node, ast.Call)]
    return {getattr(call, "attr", _root(call)) for call in calls}


def _page_call(node: ast.AST) -> str:
    """Which function of ``page`` this calls, if any."""
    is_ours = isinstance(node, ast.Call) and _root(node) == "page"
    return getattr(getattr(node, "func", None), "attr", "") if is_ours else ""


def _reachable(names: set[str], bodies: dict[str, list[ast.AST]]) -> list[ast.AST]:
    found: list[ast.AST] = []
    waiting = list(names)
    while waiting:
        for body in bodies.get(waiting.pop(), []):
            if body not in found:
                found.append(body)
                waiting += _reads(body)
    return found


def _reads(node: ast.AST) -> set[str]:
    """The names that code takes from outside itself."""
    if isinstance(node, ast.Name):
        return set() if isinstance(node.ctx, ast.Store) else {node.id}
    if isinstance(node, ast.Constant):  # as in table.query("design in @pair")
        return set(re.findall(r"@(\w+)", str(node.value)))
    if isinstance(node, ast.AugAssign):
        return {_root(node.target)} | _reads(node.target) | _reads(node.value)
    if isinstance(node, ast.For):
        inside = _reads_in_turn(node.body) - _bound(node.target)
        return _reads(node.iter) | inside | _reads_in_turn(node.orelse)
    if isinstance(node, ast.If):
        return _reads(node.test) | _reads_in_turn(node.body) | _reads_in_turn(node.orelse)
    found: set[str] = set().union(*map(_reads, ast.iter_child_nodes(node)))
    if isinstance(node, COMPREHENSIONS):
        own = set().union(*(_bound(each.target) for each in node.generators))
        return (found - own) | _reads(node.generators[0].iter)
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        own = {each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)}
        own = own.union(*map(_bound, node.body if isinstance(node.body, list) else []))
        return (found - own) | _reads(node.args) | _declared_global(node)
    return found


def _reads_in_turn(statements: list[ast.stmt]) -> set[str]:
    reads: set[str] = set()
    for statement in reversed(statements):
        reads = (reads - _surely_bound(statement)) | _reads(statement)
    return reads


def _bound(node: ast.AST) -> set[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    if isinstance(node, ast.alias):
        return {node.asname or node.name.partition(".")[0]}
    if isinstance(node, ast.Name):
        return set() if isinstance(node.ctx, ast.Load) else {node.id}
    if isinstance(node, ast.comprehension):
        return set().union(*map(_bound, node.ifs))
    return set().union(*map(_bound, ast.iter_child_nodes(node)))


def _surely_bound(statement: ast.stmt) -> set[str]:
    is_plain = isinstance(statement, ast.Assign | ast.FunctionDef | ast.ClassDef | ast.ImportFrom)
    return _bound(statement) if is_plain else set()


def _changes(code: ast.AST, imported: set[str]) -> set[str]:
    return (set(_changed_in_place(code, imported)) | _declared_global(code)) - {""}


def _changed_in_place(code: ast.AST, imported: set[str]) -> Iterator[str]:
    for node in ast.walk(code):
        if isinstance(node, ast.Subscript | ast.Attribute) and not isinstance(node.ctx, ast.Load):
            yield _root(node)
        # A call whose result is dropped is there for its effect: rows.append(row), shade(axes).
        elif isinstance(node, ast.Expr) and isinstance(call := node.value, ast.Call):
            if isinstance(call.func, ast.Attribute) and _root(call.func) not in imported:
                yield _root(call.func)
            elif _root(call.func) not in ("print", "display", "check", "page", "explorers"):
                yield from (each.id for each in call.args if isinstance(each, ast.Name))


def _declared_global(code: ast.AST) -> set[str]:
    return {name for node in ast.walk(code) if isinstance(node, ast.Global) for name in node.names}


def _root(node: ast.AST) -> str:
    while isinstance(node, ast.Attribute | ast.Subscript | ast.Call):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else ""
