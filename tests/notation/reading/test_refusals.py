"""What cannot be read gets a message with its place, whatever the text."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.core.errors import InputError, LimitError, UnreadableError
from derive.notation.reading import parse, read
from derive.notation.reading.typesetting import typeset
from derive.notation.reading.vocabulary import MEANINGS


@pytest.mark.parametrize(
    ("text", "one", "other"),
    [
        (r"\lambda/\mu C", r"\lambda/(\mu C)", r"(\lambda/\mu) C"),
        (r"\ln a/b", r"\ln(a/b)", r"\ln(a)/b"),
        (r"\ln(x)^2", r"(\ln(x))^{2}", r"\ln((x)^{2})"),
        (r"2\frac12", r"2 + \frac12", r"2 \cdot \frac12"),
        (r"\rho^10", "{10}", "{1} 0"),
        (r"\mu + 1e-3", "10^{-3}", "1 e -3"),
        (r"\sum_{k=1}^n k + k^2", "(k + k^2)", "k) + k^2"),
        (r"\prod_{k=1}^n r_k p_0", "(r_k p_0)", "r_k) p_0"),
        (r"\prod_{k=1}^n r_k / G", "(r_k / G)", "r_k)/G"),
        (r"\int_0^1 \frac{d}{dx}(x+1) x \,dx", "[(x+1) x]", "(x+1)] x"),
        (r"\frac{d}{dx}(x+1) x", "[(x+1) x]", "(x+1)] x"),
        (r"G^{-1}(z) + G(z)", "inverse", "1/G"),
        (r"x^2 + x\Big|_0^1", "last term alone", "whole sum"),
        (r"\frac{d}{dx} f(x) g(x)", "[f(x) g(x)]", "f(x)] g(x)"),
        (r"\Phi^{-1}(p)", "inverse", r"1/\Phi"),
        (r"z + \frac{d}{dz} z^2|_{z=1}", "last term alone", "whole sum"),
        (r"z \sum_{k=0}^n z^k|_{z=2}", "last factor alone", "whole product"),
        (r"\partial_x f(x, y)|_{y=x}", r"\left. the derivative", "the derivative of"),
        (r"\frac{d}{dz} \frac{d G(z)}{dz}|_{z=0} z", "inner derivative", "outer"),
        (r"n^{\underline{k}}", "falling factorial", "power"),
        (r"0 < a, b < 1", "each of a, b", "separate"),
        (r"a \pm b", "with +", "with -"),
    ],
)
def test_two_sensible_readings_are_both_shown(text, one, other):
    with pytest.raises(UnreadableError, match="two readings") as refusal:
        read(text)
    assert one in refusal.value.what and other in refusal.value.what


@pytest.mark.parametrize(
    ("text", "at", "words"),
    [
        ("a + (b - c", "(b", "never closed"),
        ("a + b) c", ")", "closes nothing"),
        (r"a + \foo{b}", r"\foo", "not a command"),
        ("a + ☃", "☃", "no meaning"),
        (r"y + \int_0^1 x", r"\int", "no differential"),
        (r"y + \lim x", r"\lim", "what tends to what"),
        (r"\frac{d^2 y}{dx}", "dx", "order 2 above and 1 below"),
        (r"1 + 5 + \dots + x^y", r"\dots", "pattern"),
        (r"a \equiv b \mod n", "b", "congruence"),
    ],
)
def test_the_message_gives_the_place(text, at, words):
    with pytest.raises(UnreadableError, match=words) as refusal:
        read(text)
    assert refusal.value.offset == text.index(at)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(" * 10_000 + "x" + ")" * 10_000, "nested"),
        ("{" * 10_000 + "x" + "}" * 10_000, "nested"),
        ("x^" * 10_000 + "x", "nested"),
        (r"\sqrt" * 10_000 + " x", "nested"),
        ("x_{" * 3_000 + "i" + "}" * 3_000, "nested"),
        ("x + " * 250_000 + "x", "longer than the limit"),
        ("9" * 100_000, "longer than the limit"),
    ],
    ids=["brackets", "braces", "tower", "roots", "subscripts", "megabyte", "digits"],
)
def test_past_a_limit_the_message_names_it(text, words):
    with pytest.raises(UnreadableError, match=words):
        read(text)


@pytest.mark.parametrize("text", ["10^{10^{10}}", "(10^{9})!", r"\binom{10^{12}}{10^{11}}"])
def test_a_number_too_large_to_write_out_is_refused(text):
    with pytest.raises(LimitError):
        read(text)


def test_text_is_never_run(tmp_path):
    with pytest.raises(UnreadableError):
        read(f"__import__('pathlib').Path('{tmp_path}/ran').touch()")
    assert not list(tmp_path.iterdir())


PIECES = [*"xyEPden012_^{}{}()()[]|+-=,'! ", r"\left(", r"\right)", r"\sum_{k=1}^n", r"\text{a b}", " dx"]
SOUP = st.lists(st.sampled_from(PIECES) | st.sampled_from(sorted(MEANINGS)), max_size=12).map(" ".join)


@settings(max_examples=300)
@given(SOUP | st.text(max_size=20))
def test_random_text_is_read_or_refused_and_never_crashes(text):
    try:
        shown = typeset(parse(text))
        read(text)
    except InputError as refusal:
        assert refusal.what
    else:
        assert shown
