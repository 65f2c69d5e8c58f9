import ctypes
import math
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
import sympy as sp

from derive import InputError, Result, export, solve
from derive.exporting import c_source
from derive.exporting.programs import program_of
from derive.exporting.python_source import python_module

HOSTILE = ["a_b & 50%", "<b>", "=1+1", '"""\nimport os #', "*/ int x; /* ??/", "é\\", "a b", "a-b"]


def in_python(source, _folder):
    assert not re.search(r"^\s*(import|from) (derive|sympy|mpmath)", source, re.MULTILINE)
    module = {"__name__": "exported"}
    exec(source, module)
    return lambda name, keywords: module[name](**keywords, invalid="nan")


def in_c(source, folder):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    (folder / "measures.c").write_text(source)
    flags = ["-std=c99", "-O1", "-Wall", "-Wextra", "-pedantic", "-Wshadow", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "measures.c", "-o", "measures.so", "-lm"], cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "measures.so"))

    def call(name, keywords):
        library_function = library[name]
        library_function.restype = ctypes.c_double
        return library_function(*(ctypes.c_double(keywords[key]) for key in sorted(keywords)))

    return call


LANGUAGES = {"python": (python_module, 120, in_python), "c": (c_source.c_file, 300, in_c)}


def built(language, results, folder):
    write, digits, run = LANGUAGES[language]
    return run(write(" ".join(HOSTILE), [program_of(result, digits) for result in results], HOSTILE), folder)


@pytest.mark.parametrize("language", LANGUAGES)
def test_exported_code_is_right_where_floats_would_fail(language, hard_cases, tmp_path):
    call = built(language, [result for result, _ in hard_cases], tmp_path)
    for result, points in hard_cases:
        for keywords, wanted in points:
            assert call(result.name, keywords) == pytest.approx(wanted, rel=1e-10, abs=0), result.name


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_exported_model_agrees_with_its_exact_values(language, tmp_path):
    call = LANGUAGES[language][2](export("M/M/c/K", to=language), tmp_path)
    for c, room, load in [(1, 9, 1), (3, 3, 2), (3, 40, 3 + 2**-30), (400, 900, 390)]:
        exact = solve("M/M/c/K", {"c": c, "K": room, "lambda": sp.Rational(load), "mu": 1})
        for name in (name for name, result in exact.items() if name[:3] not in ("pgf", "pmf", "lst")):
            found = call(name, {"K": room, "c": c, "lambda_": load, "mu": 1})
            assert found == pytest.approx(exact[name].value, rel=1e-10, abs=0), name
    assert math.isnan(call("mean_wait", {"K": 2, "c": 3, "lambda_": 1, "mu": 1}))


@pytest.mark.parametrize("language", LANGUAGES)
def test_sums_over_complex_roots_and_plain_numbers_are_exported(language, tmp_path):
    settings, names = {"lambda": "1/2", "service": "erlang(3, 4)"}, ["cdf_wait", "pmf_number", "mean_wait"]
    call = LANGUAGES[language][2](export("M/G/1", settings, to=language, measures=names), tmp_path)
    exact = solve("M/G/1", settings | {"t": 2, "n": 3}, measures=names)
    for name, keywords in zip(names, [{"t": 2}, {"n": 3}, {}], strict=True):
        assert call(name, keywords) == pytest.approx(exact[name].value, rel=1e-10)


@pytest.mark.parametrize("language", LANGUAGES)
def test_names_stay_text(language, tmp_path):
    total = sum(sp.symbols("m np double if NAN M_PI _evaluate k v1 at x float total"))
    plain = Result("plain", "", sp.Symbol("a") / 2, None)
    named = [replace(plain, name=f"mean.{name}", meaning=name, approximation=name) for name in HOSTILE]
    call = built(language, [*named, replace(plain, name="names", expr=total**2 / (1 + total))], tmp_path)
    assert call("mean_a_b_50", {"a": 3}) == call("mean_a_b_", {"a": 3}) == 1.5


def test_latex_and_algorithms_compile(compiles):
    measures = ["prob_wait", "pmf_number", "var_wait", "cdf_delay", "percentile_wait.95"]
    compiles(export("M/M/c", to="latex", measures=measures) + export("M/M/c", to="algorithm"))


def test_what_cannot_be_exported_says_so():
    assert "lst_wait is left out" in export("M/G/1", to="python")
    for options, words in [
        ({"to": "c", "measures": "lst_wait"}, "unknown function"),
        ({"to": "pyton"}, "Did you mean 'python'"),
        ({"to": "algorithm"}, "no recursion"),
    ]:
        with pytest.raises(InputError, match=words):
            export("M/G/1", **options)
