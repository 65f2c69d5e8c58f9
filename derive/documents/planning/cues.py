"""What the words round a formula suggest. They only ever choose between `refuted`, `undecided` and `given`.

The cues are English. In another language none is found, and a step is judged by its symbols alone.
"""

import re


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words.split(', '))})\b", re.IGNORECASE)


DEFINING = _any_of(
    r"let, (?:re)?defin\w+, denot\w+, write, writing, put, set, call, introduc\w+, stands? for, now, "
    r"instead"
)
"""A name is given a new meaning."""

SUPPOSING = _any_of(
    r"suppos\w+, assum(?:e|es|ing), requir\w+, impos\w+, demand, constraints?, subject to, we want, "
    r"chosen?, choose"
)
"""What follows is a hypothesis."""

EQUATING = _any_of(
    r"satisf\w+, solves?, solutions? (?:of|to), roots?, such that, must, conditions?, balanc\w+, "
    r"equat(?:e|ing), fixed.point, setting, if, when, whenever, iff, determin\w+, normali[sz]\w+, optim\w+, "
    r"break.even, equations, "
    r"equilibrium relation\w+, recurrences?"
)
"""What follows may be an equation to be solved, and not an identity."""

RELATING = _any_of(
    r"equal(?! to the)\w*, same, identical\w*, symmetr\w+, twice, half, double, times (?:as|the|that), "
    r"(?:sums?|adds?|summing|adding)(?: up)? to, complement\w*, proportional, reciprocal, coincide\w*, "
    r"orthogonal\w*, independen\w+, uncorrelated, vanish\w+, either, indicators?, even, odd, idempotent, "
    r"(?:since|because)[^.,]*? (?:is|are|has|have), special case, balanc\w+, equat(?:e|ing), "
    r"at the optimum, constraints?"
)
"""The symbols may be tied by something said in words."""

APPROXIMATING = _any_of(
    r"neglect\w*, negligible, ignor\w+, (?:first|second|leading|lowest|higher).order, approximat\w+, "
    r"roughly, (?:for|is|are|very|when|sufficiently|with) (?:an? )?(?:small|large|tiny), asymptotic\w*, "
    r"(?:heavy|light).traffic, in the limit, modul(?:o|ar), mod, parity, binary, xor, "
    r"up to (?:an?|terms|\w*\s?order|constants?), "
    r"drop(?:ping)? (?:the |all )?(?:\w+ )?(?:terms?|constants?), stirling, taylor approx\w+, "
    r"lineari[sz]\w+, truncat\w+, round(?:ed|ing)"
)
"""The sides may be equal only nearly."""

DISOWNING = _any_of(
    r"mistak\w+, wrong(?:ly)?, incorrect\w*, erroneous\w*, false(?! (?:pos|neg|alarm))\w*, fallac\w+, "
    r"tempt\w+, contradict\w+, absurd\w*, nonsens\w+, paradox\w*, impossible, "
    r"not (?:true|hold|the case|valid), (?:find|spot) the error"
)
"""The author may know that it is false."""

SCALING = _any_of(
    r"units?, normali[sz]\w+, (?:re)?scal\w+, is one, to one, of one, rate one, loss of generality"
)
"""A parameter may have been set to 1."""

IDENTITY = _any_of(
    r"identity, expand\w*, recall\w*, factor(?:ing|i[sz]\w+), simplif\w+, theorem, partial fractions"
)

FOLLOWING = _any_of(
    r"so, hence, thus, therefore, whence, gives?, giving, yields?, becomes?, simplif\w+, that is, i\.e, "
    r"solving, rearrang\w+, dividing, multiplying, equivalently, we (?:get|obtain|find), it follows, "
    r"substitut\w+, plugging, inserting, which is, reduces? to, collecting, cancell?ing, finally, leaves, "
    r"in other words"
)
"""What follows is drawn from what came just before."""

BRINGING = _any_of(
    r"together, combin\w+, also, normali[sz]\w+, differentiat\w+, integrat\w+, summing, letting, setting, "
    r"taking, induction, iterat\w+, replac\w+, interchang\w+, swap\w*, likewise, similarly, symmetry"
)
"""Something more than algebra on the line before is used."""

SHIFTING = _any_of(
    r"now, next, instead, suppos\w+, assum\w+, consider\w*, if, when, cases?, let, (?:re)?defin\w+, "
    r"(?:an)?other, second (?!moment|derivative|term)\w+, similarly, likewise, whereas, while, however, "
    r"contrast, compar\w+, new, for (?:an?|the|two|\w+ial|\w+ic|constant), "
    r"with (?:an?|two|\w+ial|\w+ic|constant), replac\w+, doubl\w+, roots?, solutions, either, "
    r"alternativ\w+, correct\w*, wrong, naive\w*"
)
"""The text may have moved on to something else of the same name."""

CHANGING = _any_of(
    r"instead, doubl\w+, halv\w+, tripl\w+, increas\w+, decreas\w+, rais\w+, reduc(?:e|ed|ing), faster, "
    r"slower, another, add(?:ing|ed)? a, rises?, grows?, drops?, falls?, upgrad\w+, twice, in general"
)
"""The numbers of an example may have changed."""

NEW_SYSTEM = re.compile(
    r"\b(?:M|G|GI|D|E_?\w)/(?:M|G|GI|D|E_?\w)/\w+(?:/\w+)*|\binstead\b"
    r"|\bnow,? (?:suppose|consider|assume|turn)|\b(?:suppose|consider|assume) now",
    re.IGNORECASE,
)

CONDITIONAL = _any_of(
    r"if, when, whenever, unless, otherwise, case, for, as, until, while, either, not, never"
)
"""An inline formula holds for this sentence only."""

AT_A_POINT = re.compile(
    r"(?:^\W*|\b(?:vanish|evaluat|maxim|minim|attain|zero|value|deriv|pole|peak|root)\w*\b[^,;]*|\$ )"
    r"[Aa]t\W*$"
)
"""As in "it vanishes at x = 1", and unlike "calls arrive at lambda = 8"."""

LASTING = _any_of(
    r"let, assum\w+, suppos\w+, throughout, where, writ\w+, (?:re)?defin\w+, take, fix, put, set"
)

TRAILING = re.compile(
    r"\W*(?:where|with|for|since|because|provided|if|when|whenever|using|as|valid|in which|by"
    r"|which (?:is|holds))\b"
)
"""The rest of the sentence after a display says what the display rests on."""

UNIT = re.compile(
    r"(?:(?:[kMGmµμun]?(?:s|sec|bits?|bps|b|B|bytes?|m|Hz)|(?:milli|micro)?seconds?|min(?:ute)?s?|h|hrs?"
    r"|hours?|days?|weeks?|months?|years?|customers?|jobs?|packets?|cars?|calls?|people|persons?|messages?"
    r"|requests?|erlangs?|dollars?|units?|items?|frames?|per)\b[ /.]*)+"
)

LINEAR_ALGEBRA = re.compile(r"\b(?:matri(?:x|ces)|vectors?)\W*$")
"""The formula after these words is a matrix or a vector."""

SENTENCE_END = re.compile(r"(?<!\bi\.e)(?<!\be\.g)(?<!\b[Ee]q)(?<!\bcf)[.?!](?=\s|$)")


def last_sentences(prose: str, count: int) -> str:
    sentences = SENTENCE_END.split(prose[-600:])
    finished = not sentences[-1].strip() and count > 1
    return " ".join(".".join(sentences[-count - finished :]).split())


def is_passing(sentence: str) -> bool:
    """Whether an inline formula after these words holds only in passing: `if rho > 1`, `for n = 0`."""
    if AT_A_POINT.search(sentence):
        return True
    conditional, lasting = ([m.end() for m in cue.finditer(sentence)] for cue in (CONDITIONAL, LASTING))
    if not conditional or (lasting and lasting[-1] > conditional[-1]):
        return False
    strong = re.search(r"\b(?:if|when|whenever|unless|otherwise|case)\b", sentence, re.IGNORECASE)
    return bool(strong) or len(re.sub(r"\$|and|[ ,]", "", sentence[conditional[-1] :])) < 8
