import csv
import io

import pytest
import sympy as sp

from derive import InputError, Sweep, UnstableError, sweep


def test_a_grid_has_every_combination_and_marks_the_unstable():
    table = sweep("M/M/c", {"mu": 1}, over=["c=1..3", "λ=0.5..1.5:0.5"], measures="mean_wait")
    assert table.columns == ("c", "lambda", "mean_wait", "note")
    assert [(row["c"], row["lambda"]) for row in table.rows] == [
        (c, x) for c in (1, 2, 3) for x in (0.5, 1, 1.5)
    ]
    assert table.rows[4] == {"c": 2, "lambda": 1, "mean_wait": 1 / 3, "note": None}
    assert table.rows[1] == {"c": 1, "lambda": 1, "mean_wait": None, "note": "unstable"}


def test_words_and_exact_values():
    over = "service=det(1), erlang(2, 2),exp(1)"
    table = sweep("M/G/1", {"lambda": "1/2"}, over=over, measures="mean_wait", exact=True)
    assert [row["mean_wait"] for row in table.rows] == [sp.Rational(k, 4) for k in (2, 3, 4)]
    assert list(csv.reader(io.StringIO(table.to_csv())))[2] == ["erlang(2, 2)", "3/4", ""]


def test_a_measure_s_own_variable_can_vary():
    table = sweep("M/M/1", {"lambda": 1, "mu": 2}, over={"n": (0, 2)}, measures="pmf_number")
    assert [row["pmf_number"] for row in table.rows] == [0.5, 0.25, 0.125]


def test_what_has_no_analysis_is_still_simulated_and_the_same_each_time():
    options = {"over": {"c": [1, 2]}, "measures": "mean_wait", "simulate": True, "customers": 50_000}
    table = sweep("M/D/c", {"lambda": "1/2", "mu": 1}, **options)
    one, two = table.rows
    assert one["mean_wait estimate"] == pytest.approx(one["mean_wait"], rel=0.1)
    assert two["mean_wait"] is None and "no exact analysis" in two["note"]
    assert 0 < two["mean_wait low"] < two["mean_wait high"] < one["mean_wait low"]
    assert table == sweep("M/D/c", {"lambda": "1/2", "mu": 1}, **options)


@pytest.mark.slow
def test_a_cluster_gives_the_same_table():
    distributed = pytest.importorskip("distributed")
    options = {"over": "lambda=0.2,0.5,2", "simulate": True, "customers": 20_000}
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        remote = sweep("M/M/1", {"mu": 1}, scheduler=cluster.scheduler_address, **options)
    assert remote.to_csv() == sweep("M/M/1", {"mu": 1}, **options).to_csv()


def test_no_cell_is_a_spreadsheet_s_formula(tmp_path):
    cells = {"=1+1": "@x", "b": -1.5, "c": "a_b & 50%", "d": "-1+1"}
    Sweep(tuple(cells), (cells,)).to_csv(tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text() == "'=1+1,b,c,d\n'@x,-1.5,a_b & 50%,'-1+1\n"


@pytest.mark.parametrize(
    ("over", "measure", "words"),
    [
        ("lambda", "mean_wait", "low..high"),
        ("lambda=1..0", "mean_wait", "rising"),
        ("lambda=0..1:1e-9", "mean_wait", "limit"),
        ("lamda=0..1", "mean_wait", "Did you mean 'lambda'"),
        ("mu=1,2", "mean_wait", "set twice"),
        ("z=0,1", "mean_wait", "needs a number for lambda"),
        ("lambda=0..2", "mean_wiat", "Did you mean 'mean_wait'"),
        ("lambda=0..2", "pgf_number", "Set z"),
    ],
)
def test_a_sweep_that_cannot_work_is_refused(over, measure, words):
    with pytest.raises(InputError, match=words):
        sweep("M/M/1", {"mu": 1}, over=over, measures=measure)


def test_a_grid_that_is_unstable_throughout_is_refused():
    with pytest.raises(UnstableError):
        sweep("M/M/1", {"mu": 1}, over="lambda=2,3")
