import random

import pytest
import sympy as sp

from derive.methods.fields import Field, factored
from derive.methods.linear import SingularError, null_space, solve_equations, solve_linear, tear

a, b, x, y = sp.symbols("a b x y")


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("entries", [[0, 0, 0, 1, -2, sp.Rational(1, 3)], [0, 0, 0, 1, a, 1 / (a + b)]])
def test_null_space_has_the_right_size_and_solves_the_equations(seed, entries):
    rng = random.Random(seed)
    matrix = sp.Matrix(rng.randint(1, 5), rng.randint(1, 5), lambda *_: rng.choice(entries))
    field = Field(matrix)
    rows = [dict(enumerate(map(field, row))) for row in matrix.tolist()]
    basis = sp.Matrix([list(map(field.formula, v)) for v in null_space(rows, matrix.cols, field(1))])
    point = {a: sp.Rational(17, 5), b: sp.Rational(23, 7)}
    assert basis.subs(point).rank() == basis.rows == matrix.cols - matrix.subs(point).rank()
    assert not basis or (matrix * basis.T).subs(point).is_zero_matrix


def test_equations_in_symbols():
    found = solve_equations([sp.Eq(a * (x + y), 1), x - b * y], [x, y])
    assert found == {x: b / (a * (b + 1)), y: 1 / (a * (b + 1))}


@pytest.mark.parametrize("right", [[1, 2], [1, 3]])
def test_singular_equations_are_refused(right):
    with pytest.raises(SingularError):
        solve_linear([[1, a], [2, 2 * a]], right)


@pytest.mark.parametrize("formula", [x * y, x**2, sp.exp(x)])
def test_nonlinear_equations_are_refused(formula):
    with pytest.raises(ValueError, match="not linear"):
        solve_equations([formula, y], [x, y])


def test_a_grid_leaves_one_side_for_dense_elimination():
    side = 30
    cells = {(i, j): i * side + j for i in range(side) for j in range(side)}
    near = [(0, 0), (0, 1), (1, 0), (0, -1), (-1, 0)]
    rows = [[cells[i + di, j + dj] for di, dj in near if (i + di, j + dj) in cells] for i, j in cells]
    assert len(tear(rows, len(cells)).seeds) <= side


def test_field_calculus_agrees_with_sympy():
    formula = (a * x**2 - sp.exp(b)) / (2 * x + a) ** 2
    field = Field([formula])
    assert factored(field.formula(field.derivative(field(formula), x)) - formula.diff(x)) == 0
    assert (
        factored(field.formula(field.substitute(field(formula), x, 1 / field(a))) - formula.subs(x, 1 / a))
        == 0
    )
