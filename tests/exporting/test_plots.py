import numpy as np
import pytest

from derive import InputError, plot


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_the_curve_is_the_measure_and_stops_where_the_queue_is_unstable(tmp_path):
    options = {"measures": "mean_delay", "over": "lambda=0..1.5", "points": 7}
    figure = plot("M/M/1", {"mu": 1}, out=tmp_path / "a.pdf", **options)
    np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), [1, 4 / 3, 2, 4, np.nan, np.nan, np.nan])
    assert legend(figure) == ["unstable: no steady state"]
    assert figure.get_label() == "Left out 3 points, the first at lambda=1: unstable."
    plot("M/M/1", {"mu": 1}, out=tmp_path / "b.pdf", **options)
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


def test_whole_numbers_a_curve_for_each_value_and_simulated_points():
    over = ["c=1..4", "lambda=0.5,1.5"]
    figure = plot("M/M/c", {"mu": 1}, measures="prob_wait", over=over, simulate=True, customers=20_000)
    axes = figure.axes[0]
    assert list(axes.lines[0].get_xdata()) == [1, 2, 3, 4]
    assert [len(bars.lines[0].get_xdata()) for bars in axes.containers] == [4, 3]
    assert legend(figure)[-1] == r"$\lambda$ = 1.5: unstable at $c$ = 1"


def test_a_bad_file_name_is_refused_before_any_work(tmp_path):
    with pytest.raises(InputError, match=r"\.pdf, \.svg or \.png"):
        plot("M/M/1", measures="mean_wait", over="lambda=0..1", out=tmp_path / "a.docx")
