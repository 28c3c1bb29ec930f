"""Displayed equations fit the page, and breaking them does not change what they say."""

import re
from random import Random

import pytest
import sympy as sp
from pages import compiled, needs_latex

from feyn.notation.boxes import width
from feyn.notation.equations import equation
from feyn.notation.latex_printer import latex

a, b, c, eps, m2 = SYMBOLS = sp.symbols("a b c eps m2", positive=True)
NAMES = {"m2": "m^2", "c": "a+b"}
POINT = dict(zip(SYMBOLS, map(sp.Rational, ("3/7", "5/11", "68/77", "1/13", "9/4")), strict=True))


def random_formula(random, depth):
    """A positive one, so that it has a value."""
    if not depth:
        return random.choice(SYMBOLS) ** random.randint(1, 3) + random.randint(1, 10**4)
    parts = [random_formula(random, random.randrange(depth)) for _ in range(random.randint(2, 7))]
    kind = random.randrange(7)
    if kind < 2:
        return sp.Add(*parts)
    if kind < 5:
        return sp.Mul(*(x ** random.choice([1, 1, 2, -1, -1, eps]) for x in parts)) / 3
    return random.choice([sp.sqrt, lambda x: sp.log(x + 1) ** 2])(sp.Add(*parts))


def formulas():
    yield from (random_formula(Random(seed), 3) for seed in range(14))
    yield sp.Rational(7**300, 11**200) * a - 2 * 3**eps * sp.Integer(5) ** 150
    yield -sp.expand((a - b + 1) ** 7) / sp.expand((a + 2 * b) ** 12)
    yield a ** (m2**2 / b**3)
    yield b + sp.Mul(-2 * a / m2, 3 * b / 4, sp.log(a) - b, evaluate=False)
    yield sp.exp(sp.expand((a - b) ** 12)) + m2 ** sp.expand((a - eps) ** 12)


def value(lines):
    """Read the lines as a physicist would, by rules that know nothing of how they were written."""
    text = " ".join(line for line in lines if "&" in line).partition("=")[2]
    text = re.sub(r"\\\\|&|\\q?quad|\\times|\\cdot|\\left|\\right|\\[Bb]igg?[lr]", " ", text)
    text = re.sub(r"\\backslash\s*", "", text).replace(r"\mathbin{\hat{}}", "^")
    tokens = re.findall(r"\\[a-z]+|\d+|\S", text)[::-1]
    known = {
        "a": POINT[a],
        "b": POINT[b],
        r"\epsilon": POINT[eps],
        "m": sp.Rational(3, 2),
        "e": sp.E,
    }

    def atom():
        token = tokens.pop()
        if token in "([{":
            return (total(), tokens.pop())[0]
        if token == r"\frac":
            return atom() / atom()
        if token in (r"\log", r"\exp", r"\sqrt"):
            exponent = tokens.pop() and atom() if tokens[-1] == "^" else 1
            return getattr(sp, token[1:])(atom()) ** exponent
        return sp.N(known.get(token) or int(token), 60)

    def total():
        terms = [0 if tokens[-1] == "-" else 1]
        while tokens and tokens[-1] not in ")]}":
            if tokens[-1] in "+-":
                terms.append(int(tokens.pop() + "1"))
            exponent = -1 if tokens[-1] == "/" and tokens.pop() else 1
            base = atom()
            terms[-1] *= base ** (tokens.pop() and atom() if tokens[-1:] == ["^"] else exponent)
        return sum(terms)

    return total()


def test_a_broken_formula_has_the_value_of_the_whole():
    each = [(x, equation("I", x, NAMES)) for x in formulas()]
    assert sum(len(lines) > 6 for _, lines in each) > 8
    for formula, lines in each:
        assert abs(value(lines) / formula.xreplace(POINT).evalf(40) - 1) < 1e-30


@needs_latex
def test_long_formulas_of_every_kind_fit(tmp_path):
    many = [a + k * eps for k in range(1, 30)]
    lists = sp.Tuple(*(sp.Tuple(*many[:9]),) * 3)
    others = [
        sp.hyper(many[:15], many[15:], a / b) ** 2,
        sp.Function("FC")(*lists),
        sp.Function("KdF")(lists, lists, sp.Tuple(a, b)),
        sp.Limit(sp.Sum(sp.Mul(*map(sp.gamma, many)) / sp.factorial(a), (a, 0, sp.oo)), b, 0),
        sp.Add(*(sp.log(a + k) ** 5 * sp.gamma(many[k % 9]) ** k for k in range(1, 400))),
    ]
    compiled([x for one in (*formulas(), *others) for x in equation("I", one, NAMES)], tmp_path)


@needs_latex
def test_widths_are_close_to_those_of_tex(tmp_path):
    texts = [latex(random_formula(Random(seed), 1), NAMES) for seed in range(30)]
    asks = [rf"\setbox0\hbox{{$\displaystyle {text}$}}\typeout{{width \the\wd0}}" for text in texts]
    true = map(float, re.findall(r"^width (.*)pt", compiled(asks, tmp_path), re.MULTILINE))
    assert all(0.99 < width(text) / x < 1.2 for text, x in zip(texts, true, strict=True))


def test_terms_keep_the_order_that_they_were_given():
    inner = sp.Add(b, 1, a, evaluate=False)
    total = sp.Add(m2, sp.Mul(sp.log(b), inner, evaluate=False), a, evaluate=False)
    assert equation("I", total, NAMES)[1] == (
        r"I &= m^2 + \left(b + 1 + a\right) \log{\left(b \right)} + a"
    )


@pytest.mark.parametrize(
    ("formula", "want"),
    [
        (-2 * sp.log(a) ** 2, r"-2 \log^{2}{\left(a \right)}"),
        (sp.Limit(a / b, b, 0), r"\lim_{b \to 0} \frac{a}{b}"),
        (sp.appellf1(1, 2, 3, eps, a, b), r"F_{1}\left(1, 2, 3; \epsilon; a, b\right)"),
        (
            sp.Function("F4")(*sp.Tuple((1, 2), (3, 4), (a, b))),
            r"F_{4}\left(1, 2; 3, 4; a, b\right)",
        ),
        (
            sp.Function("FD")(*sp.Tuple((1,), (3,), (a, b, 1))),
            r"F_{D}^{(3)}\left(1; 3; a, b, 1\right)",
        ),
        (sp.EulerGamma * sp.Symbol("gamma"), r"\gamma_E \gamma"),
    ],
)
def test_the_notation_of_papers(formula, want):
    assert latex(formula) == want
