import math

import pytest

from derive import InputError

pytest.importorskip("latexify")
from derive import typeset


def erlang_b(servers: int, *, lambda_: float, mu_1: float = 1.0) -> float:
    """Not typeset: 100% of this is prose."""
    assert servers >= 0
    p_0: list[float] = [1.0]
    for k in range(1, servers + 1):
        if lambda_ < 1e-9:
            raise ValueError("a_b & 50%")
        elif k == "a_b & 50%":  # noqa: RET506
            break
        else:
            p_0[k] *= math.exp(-mu_1) ** 2 * p_0[1:][0]
    return {name: 2 * value for name, value in enumerate(p_0)}


def traps(x, items):
    return 2 * (1 / 3) + sum((k for k in items), 7) + round(x, ndigits=5)


def test_nothing_is_dropped_or_run_together():
    text = typeset(traps)
    assert r"2 \cdot \frac{1}{3}" in text
    assert r"7 + \sum" in text
    assert r"\textrm{ndigits} = 5" in text


def test_an_algorithm_has_its_greek_letters_and_all_its_arguments(compiles):
    text = typeset(erlang_b)
    assert r"(\textrm{servers}, \lambda, \mu_{1})" in text
    assert "prose" not in text
    compiles(rf"\[{text}\] \[{typeset(traps)}\]")


def test_a_lambda_is_an_equation():
    assert typeset(lambda rho: rho / (1 - rho)) == r"f(\rho) = \frac{\rho}{1 - \rho}"


def test_what_cannot_be_typeset_raises():
    def reads():
        with open("x") as file:
            return file

    with pytest.raises(InputError, match="With"):
        typeset(reads)
    with pytest.raises(InputError, match="source"):
        typeset(math.exp)
