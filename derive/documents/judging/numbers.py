"""Steps of arithmetic that are false only by rounding, or by a change of units."""

import re
from fractions import Fraction

from derive.documents.judging.attempts import Attempt
from derive.documents.planning.plans import Plan
from derive.notation.reading import walk
from derive.verify.verdict import Verdict

_ROUNDING = 0.01
_USUAL_FACTORS = (60, 100, 1000, 3600, 10**6)
_STATED_FACTORS = (7, 8, 12, 24, 30, 52, 365, 480, 1024, 1440, 8000, 60_000, 86_400, 2**20, 10**9)


def rounding_error(plan: Plan, tried: Attempt) -> float | None:
    """The relative error, if the sides agree as well as their rounded decimals allow."""
    values = _values(tried.verdict)
    if not values or not values[0] or plan.relation != "=":
        return None
    gap = abs(values[0] - values[1])
    error = float(gap / abs(values[0]))
    is_made_whole = all(side.node.kind == "number" for side in plan.sides) and values[1].denominator == 1
    if gap < (1 if is_made_whole else _last_place(plan)):
        return error
    if not plan.sides[1].is_number and error < _precision_of_coefficients(plan):
        return error
    own = [n.text for side in plan.sides for n in walk(side.node) if n.kind == "number"]
    rounded = [text for text in own if "." in text and len(_figures(text)) > 2]
    rounded += [
        d for text in tried.grounds.let for d in re.findall(r"\d*\.\d+", str(text)) if _figures(d)[2:]
    ]
    # Two figures, such as 0.33 or 0.67, are rounded more coarsely; a difference can magnify that.
    coarse = [text for text in own if re.fullmatch(r"0?\.0*[1-9]{2}", text) and not text.endswith("5")]
    is_worked_on = any(text != plan.sides[1].node.text for text in coarse)
    allowed = _ROUNDING * (3 if is_worked_on else bool(rounded or coarse))
    return error if error < allowed else None


def is_change_of_units(verdict: Verdict, *, stated: bool = False) -> bool:
    """Whether the sides differ by a factor such as 60. With a unit `stated`, by rarer ones too."""
    values = sorted(map(abs, _values(verdict)))
    if not values or not values[0]:
        return False
    factors = (*_USUAL_FACTORS, *_STATED_FACTORS * stated)
    return any(abs(values[1] / values[0] / factor - 1) < 3 * _ROUNDING for factor in factors)


def _last_place(plan: Plan) -> Fraction:
    """How far the right side, if it is a decimal or a percentage, may be from what it rounds or cuts."""
    shown = re.fullmatch(r"[-+]?(\d*)(?:\.(\d+))?(\\?%)?", re.sub(r"\\,|[\s,{}]", "", plan.sides[1].text))
    if not shown or not (shown[2] or shown[3] or len(shown[1]) > 2):
        return Fraction(0)
    place = Fraction(1, 10 ** (len(shown[2] or "") + 2 * bool(shown[3])))
    return place if len(_figures(shown[1] + (shown[2] or ""))) > 1 else place / 2


def _precision_of_coefficients(plan: Plan) -> float:
    """The relative precision of the roughest decimal that the right side brings in, as in `4.6 T`."""
    left, right = ({n.text for n in walk(side.node) if n.kind == "number"} for side in plan.sides)
    decimals = (_figures(text) for text in right - left if re.fullmatch(r"\d{0,9}\.\d{1,9}", text))
    return max((1 / int(figures) for figures in decimals if len(figures) > 1), default=0) / 2


def _figures(number: str) -> str:
    return number.replace(".", "").lstrip("0")


def _values(verdict: Verdict) -> list[Fraction]:
    try:
        huge = any(re.search(r"e[-+]?\d{3}|\d{300}", side) for side in verdict.sides or ())
        return [] if huge else [Fraction(side.removesuffix("...")) for side in verdict.sides or ()]
    except ValueError:
        return []
