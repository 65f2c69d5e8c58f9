"""How near a false step is to its correction. The nearer, the likelier that it is a slip."""

import re
from difflib import SequenceMatcher

from derive.documents.planning.plans import Plan
from derive.verify.verdict import Verdict

_NEAR_MISS = 0.7
_TOKEN = re.compile(r"_\{[^{}]*\}|_\w|\\[A-Za-z]+|[^\s{}\\,]")


def is_near_miss(plan: Plan, verdict: Verdict) -> bool:
    return bool(verdict.correction) and _comparison(plan, verdict).ratio() >= _NEAR_MISS


def only_repeats_the_left(plan: Plan, verdict: Verdict) -> bool:
    """Any equation can be mended so, and that shows nothing."""
    return _TOKEN.findall(verdict.correction or "") == _TOKEN.findall(plan.sides[0].text)


def is_misprint(plan: Plan, verdict: Verdict) -> bool:
    """Whether one sign or number mends it: an edit that no relation between its symbols could stand for."""
    if not is_near_miss(plan, verdict) or only_repeats_the_left(plan, verdict):
        return False
    compared = _comparison(plan, verdict)
    changes = [change for change in compared.get_opcodes() if change[0] != "equal"]
    old, new = compared.a, compared.b  # type: ignore[attr-defined]
    changed = "".join(token for _, i, j, k, m in changes for token in (*old[i:j], *new[k:m]))
    return len(changes) == 1 and bool(re.fullmatch(r"[-+^\d]{1,4}", changed))


def _comparison(plan: Plan, verdict: Verdict) -> SequenceMatcher[str]:
    """A correction is the new right side, or the whole formula."""
    mended = _TOKEN.findall(verdict.correction or "")
    written = (_TOKEN.findall(text) for text in (plan.sides[1].text, plan.formula))
    return max(
        (SequenceMatcher(None, old, mended, autojunk=False) for old in written), key=SequenceMatcher.ratio
    )
