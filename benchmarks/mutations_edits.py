"""Slips and disguises for the mutation study, made on Python's syntax tree and on the text.

None of this uses the edits that the diagnosis searches.
"""

import ast
import copy
import re

from mutations_oracle import parsed


def _rewritten(text, generator, wanted, change):
    """The text with one node that is `wanted` replaced by the text that `change` makes of it."""
    holder = ast.Expression(copy.deepcopy(parsed(text)))
    functions = {id(node.func) for node in ast.walk(holder) if isinstance(node, ast.Call)}
    exponents = {id(node.right) for node in ast.walk(holder) if _is(ast.Pow)(node)}
    nodes = [
        node
        for node in ast.walk(holder.body)
        if isinstance(node, ast.expr) and id(node) not in functions | exponents and wanted(node)
    ]
    if not nodes:
        return None
    chosen = generator.choice(nodes)

    class Replace(ast.NodeTransformer):
        def visit(self, node):
            return parsed(change(node)) if node is chosen else self.generic_visit(node)

    return ast.unparse(Replace().visit(holder))


def _is(*operations):
    return lambda node: isinstance(node, ast.BinOp) and isinstance(node.op, operations)


def _name(node):
    return isinstance(node, ast.Name)


def _number(node):
    return isinstance(node, ast.Constant)


def _any(node):
    return True


def _text(node):
    return f"({ast.unparse(node)})"


def _between(node, sign):
    return f"{_text(node.left)} {sign} {_text(node.right)}"


def _without_bracket(text, generator):
    openings = [found.start() for found in re.finditer(r"(?<!\w)\(", text)]
    if not openings:
        return None
    start, depth = generator.choice(openings), 0
    for end in range(start, len(text)):
        depth += {"(": 1, ")": -1}.get(text[end], 0)
        if not depth:
            return text[:start] + text[start + 1 : end] + text[end + 1 :]


def slips(text, generator, names, values):
    """For each kind of slip, a function that makes one. `values` are the file's, as text."""
    pick = generator.choice

    def edit(wanted, change):
        return lambda: _rewritten(text, generator, wanted, change)

    def valued(node):
        return _name(node) and node.id in values

    return {
        "sign": edit(_is(ast.Add, ast.Sub), lambda n: _between(n, "-" if _is(ast.Add)(n) else "+")),
        "name": edit(_name, lambda n: pick([name for name in names if name != n.id])),
        "lost factor": edit(
            _is(ast.Mult, ast.Div),
            lambda n: _text(n.left if _is(ast.Div)(n) else pick([n.left, n.right])),
        ),
        "lost term": edit(_is(ast.Add, ast.Sub), lambda n: _text(n.left)),
        "extra factor": edit(_any, lambda n: f"{_text(n)} {pick('*/')} {pick(names)}"),
        "extra term": edit(_any, lambda n: f"{_text(n)} {pick('+-')} {pick(names)}"),
        "exponent": edit(
            lambda n: _name(n) or _is(ast.Pow)(n),
            lambda n: f"{n.id}**2" if _name(n) else f"{_text(n.left)}**{pick('13')}",
        ),
        "bracket": lambda: _without_bracket(text, generator),
        "number": edit(_number, lambda n: str(n.value + pick([1, 2, 5]))),
        "times for divide": edit(
            _is(ast.Mult, ast.Div), lambda n: _between(n, "/" if _is(ast.Mult)(n) else "*")
        ),
        "1e-30": edit(_any, lambda n: pick(["{} + 1e-30", "{} * (1 + 1e-30)"]).format(_text(n))),
        "right at the file's values": edit(valued, lambda n: f"({values[n.id]})"),
        "sign of a radical": edit(
            _name, lambda n: "(sqrt(({0} - {1})**2) + {1})".format(n.id, pick(names))
        ),
    }


def disguises(text, generator, names):
    """For each way of writing the same formula, a function that does so. Names are positive."""
    pick = generator.choice

    def edit(wanted, form):
        def change(node):
            parts = {"l": _text(node.left), "r": _text(node.right)} if hasattr(node, "left") else {}
            return form.format(x=_text(node), a=pick(names), b=pick(names), **parts)

        return lambda: _rewritten(text, generator, wanted, change)

    return {
        "order": edit(_is(ast.Add), "{r} + {l}"),
        "cancelling factor": edit(_any, "({x}*{a} + {x}*{b})/({b} + {a})"),
        "cancelling term": edit(_any, "{x} + ({a} + {b})**2 - {a}**2 - 2*{a}*{b} - {b}**2"),
        "cancelling 1e-30": edit(_any, "({x} + 1e-30)*(1 + {a}) - {a}*{x} - 1e-30*(1 + {a})"),
        "reciprocal": edit(_is(ast.Div), "{l}*{r}**(-1)"),
        "root of a square": edit(_name, "sqrt({x}**2 + 2*{x}*{a} + {a}**2) - {a}"),
        "product of roots": edit(_name, "sqrt({x}*{a})*sqrt({x}/{a})"),
        "conjugates": edit(_name, "(sqrt({x} + {a}) - sqrt({a}))*(sqrt({x} + {a}) + sqrt({a}))"),
        "exp of log": edit(_name, "exp(log({x}*{a}) - log({a}))"),
    }
