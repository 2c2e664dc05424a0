"""Finds what several expressions compute alike, so that it is computed once."""

from collections import Counter
from collections.abc import Hashable, Sequence

from dissectors.language.expressions import SHORT_CIRCUITS, Call, Const, Expr, Variable


def share_subexpressions(roots: Sequence[Expr]) -> tuple[list[tuple[Variable, Expr]], list[Expr]]:
    """Assignments to make first, and the expressions in terms of them.

    A part is shared if it occurs twice and would surely be computed anyway.
    """
    numbers: dict[Hashable, int] = {}
    known: dict[int, int] = {}
    uses: Counter[int] = Counter()
    certain: set[int] = set()
    variables: dict[int, Variable] = {}
    assignments: list[tuple[Variable, Expr]] = []

    def number(expr: Expr) -> int:
        """The same for expressions that compute the same."""
        if id(expr) not in known:
            key: Hashable = id(expr)
            if isinstance(expr, Call):
                key = (expr.function.python, *map(number, expr.arguments))
            elif isinstance(expr, Const) and isinstance(expr.value, Hashable):
                key = (type(expr.value), expr.value)
            known[id(expr)] = numbers.setdefault(key, len(numbers))
        return known[id(expr)]

    def count(expr: Expr, surely: bool) -> None:
        if isinstance(expr, Call):
            uses[number(expr)] += 1
            if surely:
                certain.add(number(expr))
            lazy = expr.function in SHORT_CIRCUITS
            for position, argument in enumerate(expr.arguments):
                count(argument, surely and not (lazy and position))

    def rewrite(expr: Expr) -> Expr:
        if not isinstance(expr, Call):
            return expr
        if number(expr) in variables:
            return variables[number(expr)]
        call = Call(expr.kind, expr.function, tuple(map(rewrite, expr.arguments)))
        if uses[number(expr)] < 2 or number(expr) not in certain:
            return call
        variables[number(expr)] = variable = Variable(expr.kind, f"shared{len(variables)}")
        assignments.append((variable, call))
        return variable

    for root in roots:
        count(root, True)
    return assignments, [rewrite(root) for root in roots]
