import pytest
import sympy as sp
from flint import fmpq_poly

from derive.methods.censoring import stationary_vector
from derive.methods.coefficients import general_coefficient
from derive.methods.eventual import eventually, limit_at_infinity
from derive.methods.hypergeometric import series_sum
from derive.methods.number_fields import field_of_roots

z, n, i, a = sp.symbols("z n i a")
THIRD = sp.Rational(1, 3)


@pytest.mark.parametrize(
    "series",
    [
        (1 + z**4) / (3 - z) ** 2,
        (2 + z) * sp.exp(z / 2),
        (1 - z / 2) ** -THIRD * sp.exp(-z),
        (sp.exp(z) - 1) / z,
        z**2 * (2 / (3 - z)) ** THIRD + z,
    ],
)
def test_general_coefficients(series):
    formula, expansion = general_coefficient(series, z, n), sp.series(series, z, 0, 6).removeO()
    for k in range(6):
        assert float(formula.subs(n, k).doit()) == pytest.approx(float(expansion.coeff(z, k)))


@pytest.mark.parametrize("ratio", [THIRD, 2 / (i + 1), 2 / (i + THIRD), (i + THIRD) / (2 * i + 3)])
def test_sums_by_the_ratio_of_terms(ratio):
    term, total = 1.0, 0.0
    for k in range(120):
        total, term = total + term * (k * k + 1), term * float(ratio.subs(i, k))
    assert float(series_sum(ratio, i * i + 1, i)) == pytest.approx(total)


def test_a_formula_settles_where_its_last_case_begins():
    formula = sp.Min(i, 4) + sp.Piecewise((1, i * i > 90), (0, True))
    settled, start = eventually(formula, i)
    assert all(formula.subs(i, k) == settled == 5 for k in range(start, start + 5))


def test_a_limit_passes_into_a_power():
    assert limit_at_infinity((1 - z) ** ((i + a) / (2 * i)), i) == sp.sqrt(1 - z)


def test_one_number_gives_the_sum_and_product_of_the_roots_in_the_disc():
    coefficients, names = [1, 1, 9, 0, 0, 1], sp.symbols("e1 e2")
    numbers = field_of_roots([(fmpq_poly(coefficients), names)])
    x, y = (complex(root) for root in sp.Poly(coefficients[::-1], z).nroots() if abs(root) < 1)
    found = [complex(numbers.polynomial(numbers.members[name], numbers.generator)) for name in names]
    assert found == pytest.approx([x + y, x * y])


def test_censoring_keeps_tiny_probabilities():
    ups, downs = list(range(99)), list(range(1, 100))
    found = stationary_vector(100, ups + downs, downs + ups, [1.0] * 99 + [100.0] * 99)
    assert found[-1] / found[0] == pytest.approx(1e-198, rel=1e-12, abs=0)
