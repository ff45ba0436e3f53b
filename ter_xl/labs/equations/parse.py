"""Finds the arithmetic in a line of text, and works it out."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ter_xl.labs.prover.amounts import Amount, exact, through
from ter_xl.labs.prover.comparison import Printed
from ter_xl.sheets.figures import Figure, normal, read_text
from ter_xl.sheets.grid import Source
from ter_xl.sheets.units import ANY_UNIT, unit_named

_NUMBER = r"\d+(?:\.\d+)?(?:e-?\d+)?"
_SIGNS = str.maketrans({"×": "*", "·": "*", "∙": "*", "÷": "/", "[": "(", "]": ")", "{": "(", "}": ")", "≈": "="})
_ARITHMETIC = re.compile(r"[\d.+\-*/()√^π ]|(?<=\d)e(?=-?\d)")
_UNIT = re.compile(rf"(?<=\d) ?(?:\(({ANY_UNIT})\)|({ANY_UNIT}|m?s|[uμ]s)(?![a-z]))")
_RESULT = re.compile(rf" ?(-?{_NUMBER})(?! ?[-+*/^(] ?[\d(√])(?![\d.]\d|\w)")
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv, ast.Pow: math.pow,
}  # fmt: skip
_LONGEST, _LONGEST_ARITHMETIC, _MOST_STARTS = 600, 300, 12
# The number after a name: "WLAN 0.402", "WLAN (0.402)". The 2.4 of "WLAN 2.4" has too few decimals.
_AFTER_NAME = re.compile(r"(?:\( ?(\d+\.\d\d+) ?\)|(?<![\d.(])(\d+\.\d\d+)) *$")
_IN_ALL = re.compile(r"(\d\.\d\d+)( ?w/kg)? and ([^,+=]{1,80}),? (?:for|giving|making) a (?:total|sum) of (?=\d)")
_IN_WORDS = re.compile(r"(sum|total) of (.{1,200}?) (?:is|equals) (?=\d)")
TIME = "s"


class Term(NamedTuple):
    value: Printed
    # What it is divided by, if anything.
    limit: float | None


class Worked(NamedTuple):
    """One "arithmetic = number"."""

    # The words before the arithmetic.
    lead: str
    arithmetic: str
    printed: Printed
    # As it is typed first, then as it may be meant.
    readings: list[Amount]
    # Only if it is a plain sum, of numbers or of fractions.
    terms: list[Term]
    # P in mW, d in mm and f in GHz, if it is (P / d) × √f.
    exclusion: tuple[float, float, float] | None


class _Parsed(NamedTuple):
    start: int
    code: str
    tree: ast.expr


def worked_out(line: str, source: Source) -> Iterator[Worked]:
    """Each equation of a line. In a chain such as a = b = c, the number is held to the arithmetic that comes first."""
    typed = _normal(line[:_LONGEST]).split("=")
    pieces = [_names_first(_without_units(piece)) for piece in typed]
    done = 0
    for index, piece in enumerate(pieces[:-1]):
        parsed = _arithmetic(piece) if index >= done else None
        results = ((at, match) for at in range(index + 1, len(pieces)) if (match := _RESULT.match(pieces[at])))
        at, result = next(results, (0, None))
        if not parsed or not result or any(_start_of_arithmetic(between) for between in pieces[index + 1 : at]):
            continue
        done, figures, text = at, read_text(result[1]).figures, piece[parsed.start :].strip()
        value = _amount(parsed.tree, parsed.code, source)
        if value and figures and abs(value.value) < 1e12:
            terms = _terms(parsed, source)
            readings = [value] if terms else [value, *_other_readings(text, source)]
            printed = Printed.of_figure(figures[0], source, _unit_of_result(typed[at]))
            lead = "=".join([*pieces[:index], piece[: parsed.start]])
            yield Worked(lead, text, printed, readings, terms, _exclusion(parsed.tree))


def _normal(line: str) -> str:
    """The line with the signs of arithmetic in one spelling, also where words stand for them."""
    text = normal(re.sub(r"(?<=[\d)])²", "^2", line)).translate(_SIGNS).replace("sqrt", "√")
    text = _IN_WORDS.sub(
        lambda found: f"{found[1]} {re.sub(',? and |, ', ' + ', found[2])} = " if " and " in found[2] else found[0],
        text,
    )
    text = _IN_ALL.sub(lambda found: f"{found[1]} + {found[3]} = ", text)
    # A PDF lowers the exponent of a root, and lowers or loses the square of (E × d)² / 30.
    text = re.sub(r"\) ?1/2(?= ?=)", ")^0.5", text)
    text = re.sub(r"\) ?2? ?/ ?(?=\(?30(?![\d.]))", ")^2/", text) if re.search(r"\be ?[x*] ?d\b", text) else text
    return text if re.search(r"\d\.\d", text) else re.sub(r"(?<=\d),(?=\d)", ".", text)


def _without_units(piece: str) -> str:
    """The text without the units of its numbers, and without a name that follows a term."""
    piece = re.sub(r"(\d\.\d+) ?\((?=[^()+=]{0,60}[a-z]{2})[^()+=]{0,60}\)", r"\1", _UNIT.sub("", piece))
    return re.sub(r"(?<=[\d)]) ?x ?(?=[\d(√])", " * ", piece)


def _unit_of_result(piece: str) -> str:
    """The unit of the number that starts this text. All units of time count as one."""
    number = re.match(rf" ?-?{_NUMBER}", piece)
    unit = _UNIT.match(piece, number.end()) if number else None
    return (unit_named(unit[1] or unit[2]) or TIME) if unit else ""


def _names_first(piece: str) -> str:
    """Makes "lte + bt: 0.91 + 0.10" of "lte (0.91) + bt (0.10)"."""
    parts = [(part, _AFTER_NAME.search(part)) for part in piece.split("+")]
    named = [(part[: found.start()], found[1] or found[2]) for part, found in parts if found]
    if len(named) < 2 or len(named) < len(parts) or not all(re.search("[a-z]", name) for name, _ in named):
        return piece
    return f"{'+'.join(name.rstrip(' :') for name, _ in named)}, {' + '.join(number for _, number in named)}"


def _other_readings(text: str, source: Source) -> Iterator[Amount]:
    """What else may be meant. Engineers write a / 4·π·r² for a / (4·π·r²), and a PDF may lose the raised 2."""
    squared = re.sub(r"(π ?\*? ?[\d.]+) ?(?=\)|$)", r"\1^2", text)
    bracketed = [re.sub(r"/([^/()]*(?:\([^()]*\)[^/()]*)*)", r"/(\1)", one) for one in (text, squared)]
    for reading in dict.fromkeys((squared, *bracketed)):
        parsed = _arithmetic(reading)
        if reading != text and parsed and not parsed.start and (value := _amount(parsed.tree, parsed.code, source)):
            yield value


def _start_of_arithmetic(piece: str) -> int:
    """Where the longest end of the text starts that has only numbers and signs."""
    start = len(piece)
    while start > max(len(piece) - _LONGEST_ARITHMETIC, 0) and _ARITHMETIC.match(piece, start - 1):
        start -= 1
    return start


def _arithmetic(piece: str) -> _Parsed | None:
    """The longest end of the text that is arithmetic."""
    first = _start_of_arithmetic(piece)
    starts = [first + found.start() for found in re.finditer(r"(?<![\d.])[\d(√-]", piece[first:])]
    for start in starts[:_MOST_STARTS]:
        # "BT + 0.3 + 0.2" has a term that is no number, and the 12 of "Band 12" is none.
        if piece[:start].rstrip()[-1:] in ("+", "-", "*", "/", "^") or piece[start - 1 : start].isalpha():
            continue
        code = re.sub(rf"√ ?({_NUMBER})", r"√(\1)", piece[start:].strip()).replace("^", "**")
        code = re.sub(r"(?<=[\d)π]) ?(?=[√π])|(?<=[\d)])(?=\()", "*", code).replace("√", "root").replace("π", "pi")
        try:
            tree = ast.parse(code, mode="eval").body if code.isascii() and not re.search(r"[\d)] \(", code) else None
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
        if isinstance(tree, ast.BinOp):
            return _Parsed(start, code, tree)
    return None


def _printed(node: ast.expr, code: str, source: Source) -> Printed:
    """A number of the arithmetic as it is printed, with its final zeros."""
    figures = read_text(code[node.col_offset : node.end_col_offset]).figures
    return Printed.of_figure(figures[0] if figures else Figure(0.0, 0), source)


def _amount(node: ast.expr, code: str, source: Source) -> Amount | None:
    """What a piece of arithmetic comes to. None for anything else, and for a division by 0."""
    match node:
        case ast.Constant(value=int() | float()):
            return _printed(node, code, source).given
        case ast.Name(id="pi"):
            return exact(math.pi)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign):
            return through(operator.neg if isinstance(sign, ast.USub) else float, _amount(node.operand, code, source))
        case ast.BinOp() if type(node.op) in _OPERATORS:
            return through(
                _OPERATORS[type(node.op)], _amount(node.left, code, source), _amount(node.right, code, source)
            )
        case ast.Call(func=ast.Name(id="root"), args=[argument]):
            return through(math.sqrt, _amount(argument, code, source))
    return None


def _exclusion(tree: ast.expr) -> tuple[float, float, float] | None:
    match tree:
        case ast.BinOp(
            ast.BinOp(ast.Constant(int() | float() as mw), ast.Div(), ast.Constant(int() | float() as mm)),
            ast.Mult(),
            ast.Call(args=[ast.Constant(int() | float() as ghz)]),
        ):
            return float(mw), float(mm), float(ghz)
    return None


def _terms(parsed: _Parsed, source: Source) -> list[Term]:
    """The terms of a plain sum of numbers or of fractions. Other arithmetic has none."""
    nodes, tree = [], parsed.tree
    while isinstance(tree, ast.BinOp) and isinstance(tree.op, ast.Add):
        nodes.append(tree.right)
        tree = tree.left
    if not nodes:
        return []
    terms = []
    for node in [tree, *reversed(nodes)]:
        parts = [node.left, node.right] if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div) else [node]
        if not all(isinstance(part, ast.Constant) for part in parts):
            return []
        value, *limit = (_printed(part, parsed.code, source) for part in parts)
        terms.append(Term(value, limit[0].number if limit else None))
    # 1 + 2 names two columns.
    return terms if any(term.value.number % 1 for term in terms) else []
