import pytest

import derive


def statuses(report):
    return [step.status for step in report]


def test_a_claim_gets_no_benefit_of_the_doubt(checked):
    text = r"""
        $$ \sqrt{x^2} = x $$
        <!-- derive: claim -->
        $$ \sqrt{x^2} = x $$
        <!-- derive: assume x > 0 -->
        <!-- derive: claim -->
        $$ \sqrt{x^2} = x $$
    """
    unmarked, bare, assumed = checked(text)
    assert unmarked.status != "refuted"
    assert (bare.status, assumed.status, assumed.is_plain) == ("refuted", "proved", True)


def test_definitions_apply_in_order_and_use_macros(checked):
    text = r"""
        \newcommand{\load}{\rho}
        % derive: let \load = a/b
        % derive: let L = \load/(1-\load)
        \[ L = \frac{a}{b-a} \]
        \[ L = \frac{a}{b+a} \]
    """
    assert statuses(checked(text, "a.tex")) == ["proved", "refuted"]


def test_options_act_as_directives(checked):
    assert statuses(checked("$$ |r| = 2a $$", assume="a > 0", let=["r = -2a"])) == ["proved"]


def test_given_and_skip(checked):
    text = "<!-- derive: given -->\n$$ 1 = 2 $$\n<!-- derive: skip -->\n$$ 1 = 3 $$\n$$ 1 = 4 $$"
    assert [(step.line, step.status) for step in checked(text)] == [(2, "given"), (5, "refuted")]


def test_from_combines_and_differentiates(checked):
    text = r"""
        % derive: given
        \begin{align}
          x + y &= a \label{sum} \\
          x - y &= b \tag{2}
        \end{align}
        % derive: from sum, 2
        \[ 2x = a + b \]
        % derive: from sum
        \[ 2x = a + b \]
        % derive: given
        \[ F(z) = z G(z) \label{pgf} \]
        % derive: from \eqref{pgf}
        \[ F'(z) = G(z) + z G'(z) \]
    """
    assert statuses(checked(text, "a.tex")) == ["given", "given", "proved", "refuted", "given", "proved"]


def test_formulas_are_checked_against_the_model(checked):
    text = r"""
        <!-- derive: model M/M/1 -->
        <!-- derive: let \bar{N} = model.mean_number -->
        <!-- derive: let G(x) = model.pgf_number -->
        With $\rho = \lambda/\mu$,
        $$ G(y) = \frac{1-\rho}{1-\rho y} $$
        $$ \bar{N} = \frac{\rho^2}{1-\rho} $$
        $$ \bar{N} + 1 = \frac{\rho^2}{1-\rho} + 1 $$
    """
    report = checked(text)
    assert statuses(report) == ["given", "proved", "refuted", "undecided"]
    assert "line 6" in report.steps[-1].verdict.reason


def test_a_model_file_takes_settings(checked, write):
    write("shop.toml", 'model = "M/M/1"\nlambda = 1')
    text = """
        <!-- derive: model shop.toml mu=3 -->
        <!-- derive: let T = model.mean_delay -->
        $$ T = 1/2 $$ $$ T = 1/3 $$
    """
    assert statuses(checked(text)) == ["proved", "refuted"]


def test_a_model_stays_within_the_project(write):
    write("other/net.toml", 'model = "M/M/1"')
    write("other/traffic.csv", "")
    write("book/net.toml", 'model = "message-network"\ntraffic = "../other/traffic.csv"')
    for name in ("../other/net.toml", "net.toml"):
        with pytest.raises(derive.InputError, match="outside the project"):
            derive.check_files(write("book/a.md", f"<!-- derive: model {name} -->"))


def test_an_unreadable_directive_holds_back_what_may_rest_on_it(checked):
    report = checked("<!-- derive: assume (x > 0 -->\n<!-- derive: claim -->\n$$ |x| = x $$")
    assert statuses(report) == ["unreadable", "undecided"]


@pytest.mark.parametrize(
    ("directive", "message"),
    [
        ("asume x > 0", "Did you mean 'assume'"),
        ("let", "takes something"),
        ("from eq:none", "no earlier display"),
        ("let N = model.mean_number", "needs a model"),
        ("model stacked-retyr", "stacked-retry"),
    ],
)
def test_a_wrong_directive_is_refused_with_its_place(checked, directive, message):
    with pytest.raises(derive.InputError, match=rf"notes.md:1: .*{message}"):
        checked(f"<!-- derive: {directive} -->\n$$ a = b $$")
