"""Generates the mutants of a Python file, with Cosmic Ray's operators and three of our own."""

import ast
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

import parso
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.operator import Operator
from cosmic_ray.plugins import get_operator

Span = tuple[tuple[int, int], tuple[int, int]]

# Cosmic Ray can replace each operator with every other one. These are the likely typing errors.
LIBRARY_OPERATORS = [
    *(
        f"ReplaceComparisonOperator_{pair}"
        for pair in ("Lt_LtE", "LtE_Lt", "Gt_GtE", "GtE_Gt", "Eq_NotEq", "NotEq_Eq")
    ),
    "ReplaceBinaryOperator_Add_Sub",
    "ReplaceBinaryOperator_Sub_Add",
    "ReplaceUnaryOperator_Delete_Not",
    "ReplaceUnaryOperator_Delete_USub",
    "ReplaceTrueWithFalse",
    "ReplaceFalseWithTrue",
    "ReplaceBreakWithContinue",
    "ReplaceContinueWithBreak",
]


class Omission(Operator):
    """Replaces a node with simpler code. Most bugs in students' routers are omissions."""

    def replacements(self, node: Any) -> list[str]:
        raise NotImplementedError

    def mutation_positions(self, node: Any) -> Iterator[Span]:
        return ((node.start_pos, node.end_pos) for _ in self.replacements(node))

    def mutate(self, node: Any, index: int) -> Any:
        prefix = node.get_first_leaf().prefix
        return parso.python.tree.Name(self.replacements(node)[index], node.start_pos, prefix)

    @classmethod
    def examples(cls) -> tuple[()]:
        return ()


class DeleteStatement(Omission):
    """Deletes a statement in a function, unless that only leaves a name undefined."""

    def replacements(self, node: Any) -> list[str]:
        function = node.search_ancestor("funcdef")
        if node.type != "simple_stmt" or function is None:
            return []
        statement = node.children[0]
        is_docstring = statement.type == "string"
        returns_value = statement.type == "return_stmt"
        defines_local = any(
            name.parent.type != "trailer" and first_use(function, name.value) is name
            for name in getattr(statement, "get_defined_names", list)()
        )
        is_constructor = function.name.value == "__init__"
        return (
            [] if is_docstring or returns_value or defines_local or is_constructor else ["pass\n"]
        )


class DropOperand(Omission):
    """Drops one operand of `and` or `or`, as if a check had been forgotten."""

    def replacements(self, node: Any) -> list[str]:
        if node.type not in ("and_test", "or_test"):
            return []
        operands = [child.get_code(include_prefix=False) for child in node.children[::2]]
        joiner = f" {node.children[1].value} "
        return [joiner.join(operands[:at] + operands[at + 1 :]) for at in range(len(operands))]


class DropCondition(Omission):
    """Makes the condition of an `if` always true: in a statement, a filter or an expression."""

    def replacements(self, node: Any) -> list[str]:
        before = node.get_previous_sibling() if node.parent else None
        is_condition = before is not None and before.type == "keyword" and before.value == "if"
        return ["True"] if is_condition and node.search_ancestor("funcdef") else []


def first_use(function: Any, name: str) -> Any:
    uses = (leaf for leaf in walk(function) if leaf.type == "name" and leaf.value == name)
    return next((leaf for leaf in uses if leaf.parent.type != "trailer"), None)


@dataclass(frozen=True)
class Mutant:
    # The function and the changed text. Unlike a line number, it survives edits elsewhere.
    name: str
    line: int
    source: str


def walk(node: Any) -> Iterator[Any]:
    yield node
    for child in getattr(node, "children", []):
        yield from walk(child)


def describe_change(original: str, mutated: str) -> str:
    """The changed words with some context, such as `if a [< -> <=] b:`."""
    old, new = original.split(), mutated.split()
    changes = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    changes = [change for change in changes if change[0] != "equal"]
    start, end, new_start, new_end = changes[0][1], changes[-1][2], changes[0][3], changes[-1][4]
    change = f"[{' '.join(old[start:end])} -> {' '.join(new[new_start:new_end])}]"
    return " ".join([*old[max(0, start - 2) : start], change, *old[end : end + 2]])


def generate(source: str) -> list[Mutant]:
    """Every distinct mutant that is valid Python, in order of line."""
    operators = [get_operator(f"core/{name}")() for name in LIBRARY_OPERATORS]
    operators += [DeleteStatement(), DropOperand(), DropCondition()]
    tree, lines = parso.parse(source), source.splitlines()
    seen, found = {ast.dump(ast.parse(source))}, []
    for operator in operators:
        places = [(node, span) for node in walk(tree) for span in operator.mutation_positions(node)]
        for occurrence, (node, ((first, _), (last, column))) in enumerate(places):
            mutated = mutate_code(source, operator, occurrence)
            try:
                syntax = ast.dump(ast.parse(mutated))
            except SyntaxError:
                continue
            if syntax in seen:
                continue
            seen.add(syntax)
            last -= column == 0
            new_lines = mutated.splitlines()
            new = new_lines[first - 1 : last + len(new_lines) - len(lines)]
            change = describe_change(" ".join(lines[first - 1 : last]), " ".join(new))
            function = node.search_ancestor("funcdef")
            found.append(
                (first, f"{function.name.value if function else 'module'}: {change}", mutated)
            )
    uses = Counter[str]()
    mutants = []
    for line, name, mutated in sorted(found):
        uses[name] += 1
        mutants.append(Mutant(name + (f" #{uses[name]}" if uses[name] > 1 else ""), line, mutated))
    return mutants
