"""The judge of the mutation study. It shares no code with malaria_sym and uses no algebra.

It reads a model file itself, and evaluates texts in mpmath at 120 digits.
"""

import ast
import operator
import random
import re
import tomllib
from functools import cache

from mpmath import mp

DIGITS = 120
POINTS = 40
_OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_FUNCTIONS = {"sqrt": mp.sqrt, "exp": mp.exp, "log": mp.log, "max": max, "abs": abs}
_FLOW = re.compile(r"\s*(\w*)\s*->\s*(\w*)\s*:([^#\[]*)(?:\[(\w+)\])?")


@cache
def parsed(text):
    return ast.parse(text.replace("^", "**").strip(), mode="eval").body


def _value(node, names):
    if isinstance(node, ast.Constant):
        return mp.mpf(repr(node.value))
    if isinstance(node, ast.Name):
        found = names[node.id]
        return _value(parsed(found), names) if isinstance(found, str) else found
    if isinstance(node, ast.UnaryOp):
        return -_value(node.operand, names)
    if isinstance(node, ast.Call):
        result = _FUNCTIONS[node.func.id.lower()](*(_value(a, names) for a in node.args))
    else:
        result = _OPERATIONS[type(node.op)](_value(node.left, names), _value(node.right, names))
    if isinstance(result, mp.mpc):
        raise ZeroDivisionError("not real")
    return result


def value(text, names):
    """None where the formula is not a real number."""
    try:
        return _value(parsed(text), names)
    except ZeroDivisionError:
        return None


def close(first, second, digits=60):
    if first is None or second is None:
        return False
    return abs(first - second) <= mp.mpf(10) ** -digits * max(abs(first), abs(second), 1e-20)


class Oracle:
    """`dfe` is a proposed disease-free point, which is checked against the flows before use."""

    def __init__(self, path, dfe):
        mp.dps = DIGITS
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        lines = (_FLOW.match(line) for line in table["flows"].splitlines())
        self.flows = [line.groups() for line in lines if line]
        self.states = list(dict.fromkeys(end for flow in self.flows for end in flow[:2] if end))
        self.infected, self.dfe = table["infected"], dfe
        self.definitions = table.get("definitions", {})
        entries = table["parameters"].items()
        self.texts = {n: str(v["value"] if isinstance(v, dict) else v) for n, v in entries}
        self.values = {name: value(text, {}) for name, text in self.texts.items()}
        self.points = self._points(random.Random(path.stem))

    def _points(self, generator):
        """Values and states, near and far from the file's, at which no flow runs backwards."""
        points = []
        for attempt in range(50 * POINTS):
            spread = 0.3 * (1 + attempt % 6)
            point = {
                name: (number or mp.mpf("0.1")) * mp.mpf(10 ** generator.uniform(-spread, spread))
                for name, number in self.values.items()
            }
            point |= {state: mp.mpf(generator.uniform(0.05, 0.95)) for state in self.states}
            point |= self.definitions
            free = self._disease_free(point)
            forward = all(value(flow[2], point) >= 0 for flow in self.flows)
            if forward and all(x is not None and x >= 0 for x in free.values()):
                points.append(point)
                if len(points) == POINTS:
                    break
        return points

    def _disease_free(self, point):
        return {state: value(self.dfe[state], point) for state in self.states}

    def rate(self, state, point):
        """The state's rate of change, and the sum of the sizes of its flows."""
        parts = [
            ((target == state) - (source == state)) * value(rate, point)
            for source, target, rate, _ in self.flows
            if state in (source, target)
        ]
        return mp.fsum(parts), mp.fsum(map(abs, parts))

    def is_equilibrium(self, formulas):
        for point in self.points[:8]:
            at = point | {state: value(text, point) for state, text in formulas.items()}
            for state in self.states:
                rate, scale = self.rate(state, at)
                if abs(rate) > scale * mp.mpf(10) ** -60:
                    return False
        return True

    def r0(self, point):
        """The radius of F V^-1 by differences; None if V is not an M-matrix."""
        free, step = point | self._disease_free(point), mp.mpf(10) ** -80
        size = len(self.infected)
        new, moves = mp.zeros(size), mp.zeros(size)
        for column, state in enumerate(self.infected):
            for source, target, rate, _ in self.flows:
                slope = (value(rate, free | {state: step}) - value(rate, free)) / step
                if source in self.infected:
                    moves[self.infected.index(source), column] += slope
                if target in self.infected:
                    row = self.infected.index(target)
                    doubled = {s: 2 * point[s] for s in self.states}
                    linear = close(value(rate, point | doubled), 2 * value(rate, point))
                    if source not in self.infected and (source or not linear):
                        new[row, column] += slope
                    else:
                        moves[row, column] -= slope
        inverse = moves**-1
        if any(entry < -(mp.mpf(10) ** -30) for entry in inverse):
            return None
        eigenvalues = mp.eig(new * inverse, right=False)
        return max(map(abs, eigenvalues[0] if size == 1 else eigenvalues))

    def same(self, first, second, points):
        return all(close(value(first, point), value(second, point)) for point in points)

    def same_threshold(self, text, r0, points):
        """Whether the text is on R0's side of one: at the points, and just beside R0 = 1."""
        trials = list(points)
        for above, below in zip(points, points[1:], strict=False):
            ends = [value(r0, above), value(r0, below)]
            if (ends[0] > 1) != (ends[1] > 1):
                trials += self._beside_threshold(r0, above, below, ends[0] > 1)
        return all(
            (found := value(text, point)) is not None and (found > 1) == (value(r0, point) > 1)
            for point in trials
        )

    def _beside_threshold(self, r0, first, second, first_side):
        for _ in range(130):
            middle = first | {name: (first[name] + second[name]) / 2 for name in self.values}
            if (number := value(r0, middle)) is None:
                return []
            first, second = (middle, second) if (number > 1) == first_side else (first, middle)
        return [first, second]
