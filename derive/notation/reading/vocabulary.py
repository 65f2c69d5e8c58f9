"""What each command, character and word of a formula is: its kind of token, and its one spelling."""

from derive.core.symbols import GREEK


def _each(kind: str, spellings: dict[str, str]) -> dict[str, tuple[str, str]]:
    return {written: (kind, value) for value, ways in spellings.items() for written in ways.split()}


LETTERS = frozenset(GREEK.values()) | {"ell", "Upsilon", "varpi"}
INDEX_LETTERS = frozenset("ijklmn") | {"ell"}

FUNCTIONS = {
    **{name: name for name in ("exp", "min", "max", "det", "gcd", "erf", "erfc", "sqrt", "abs", "floor")},
    **{name: name for name in ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth")},
    **{f"{arc}{name}": f"arc{name}" for name in ("sin", "cos", "tan") for arc in ("a", "arc")},
    **{"ln": "ln", "log": "ln", "ceil": "ceiling", "ceiling": "ceiling", "sgn": "sign", "sign": "sign"},
    **{"Min": "min", "Max": "max", "Abs": "abs", "factorial": "factorial", "binomial": "binomial"},
}
SPELLED_OPERATIONS = {
    **{"Sum": "Sum", "sum": "Sum", "Product": "Product", "product": "Product", "prod": "Product"},
    **{"Integral": "Integral", "integrate": "Integral"},
}
QUANTITIES = {
    **{"E": "E", "P": "P", "Pr": "P", "Prob": "P", "prob": "P", "Var": "Var", "var": "Var", "VAR": "Var"},
    **{"Cov": "Cov", "cov": "Cov"},
}
ACCENTS = {
    "bar": r"\bar \overline",
    "hat": r"\hat \widehat",
    "tilde": r"\tilde \widetilde",
    "vec": r"\vec \overrightarrow",
    "dot": r"\dot",
    "ddot": r"\ddot",
    "check": r"\check",
    "breve": r"\breve",
    "under": r"\underline",
    "bold": r"\mathbf \boldsymbol \bm \pmb",
    "cal": r"\mathcal \mathscr",
    "frak": r"\mathfrak",
    "bb": r"\mathbb \mathbbm \mathds",
}
FONTS = frozenset(("bold", "cal", "frak", "bb"))
COMBINING = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde", "\u0307": "dot"}

MEANINGS: dict[str, tuple[str, str]] = {
    **{letter: ("name", name) for letter, name in GREEK.items()},
    **{f"\\{name}": ("name", name) for name in LETTERS},
    **{f"\\var{name}": ("name", name) for name in ("epsilon", "theta", "rho", "phi", "sigma", "kappa")},
    **_each("name", {"ell": "ℓ", "T": r"\top \intercal", "Delta": "∆", "d": r"\dd", "Gamma": r"\varGamma"}),
    **{f"\\{name}": ("function", value) for name, value in FUNCTIONS.items()},
    **_each("quantity", {"E": r"\E 𝔼", "P": r"\P \Pr \Prob ℙ", "Var": r"\Var \var", "Cov": r"\Cov \cov"}),
    **_each("accent", ACCENTS),
    **_each("set", {"Z": r"ℤ \Z", "N": r"ℕ \N", "R": r"ℝ \R"}),
    **_each(
        "operator",
        {
            "+": "+",
            "-": "- − – ‐",
            "*": r"* \cdot \times \ast \star \cdotp · × ⋅ ∗ ∙",
            "/": r"/ \div ÷ ∕ ⁄ \slash",
            "^": "^ **",
            "'": r"' ′ ’ \prime",
            "|": r"| \vert \mid ∣",
            "pm": r"\pm \mp ± ∓",
            "mod": r"\bmod \mod",
            "dagger": r"\dagger",
            "%": r"\% %",
            ":": r": \colon",
            "cap": r"\cap ∩",
            "cup": r"\cup ∪",
            **{mark: mark for mark in "_!,;.&"},
        },
    ),
    **_each(
        "relation",
        {
            "=": "= == ＝",
            "!=": r"!= \ne \neq ≠ <>",
            "<": r"< \lt",
            ">": r"> \gt",
            "<=": r"<= \le \leq \leqslant \leqq ≤ ⩽",
            ">=": r">= \ge \geq \geqslant \geqq ≥ ⩾",
            "approx": r"\approx \simeq \cong \approxeq ≈ ≃ ≅ ~=",
            "sim": r"\sim ∼",
            ":=": r":= \coloneqq \coloneq \triangleq \doteq ≔ ≜",
            "=:": r"=: \eqqcolon",
            "equiv": r"\equiv ≡",
            "in": r"\in ∈",
            "notin": r"\notin ∉",
            "to": r"\to \rightarrow \longrightarrow → ->",
            "uparrow": r"\uparrow \nearrow ↑",
            "downarrow": r"\downarrow \searrow ↓",
            "ll": r"\ll ≪",
            "gg": r"\gg ≫",
            "propto": r"\propto ∝",
        },
    ),
    **_each(
        "keyword",
        {
            "implies": r"\implies \Rightarrow \Longrightarrow \therefore ⇒ ⟹ =>",
            "iff": r"\iff \Leftrightarrow \Longleftrightarrow \leftrightarrow \longleftrightarrow ⇔ <=>",
            "for": r"\forall ∀",
            "and": r"\land \wedge ∧",
            "or": r"\lor \vee ∨",
            "since": r"\because",
        },
    ),
    **_each("open", {"(": r"( \lparen", "[": r"[ \lbrack", "{": "{", r"\{": r"\{ \lbrace", "|": r"\lvert"}),
    **_each("close", {"(": r") \rparen", "[": r"] \rbrack", "{": "}", r"\{": r"\} \rbrace", "|": r"\rvert"}),
    **_each("open", {"floor": r"\lfloor ⌊", "ceiling": r"\lceil ⌈"}),
    **_each("close", {"floor": r"\rfloor ⌋", "ceiling": r"\rceil ⌉"}),
    **_each(
        "command",
        {
            "frac": r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac",
            "binom": r"\binom \dbinom \tbinom",
            "sqrt": r"\sqrt √",
            "sum": r"\sum ∑",
            "prod": r"\prod ∏",
            "int": r"\int ∫",
            "lim": r"\lim",
            "partial": r"\partial ∂",
            "infty": r"\infty ∞",
            "dots": r"\dots \ldots \cdots \dotsb \dotsc \dotsm \vdots \ddots … ⋯ ...",
            "brace": r"\underbrace \overbrace",
            "substack": r"\substack",
        },
    ),
    **_each("infix", {"fraction": r"\over", "binomial": r"\choose"}),
    **_each("gap", {"": r"\quad \qquad \hfill"}),
    **_each("break", {"": r"\\ \cr \newline"}),
}

SPACES = frozenset((r"\,", r"\;", r"\:", r"\>", "\\ ", "\\\n", "\\\t", "~", r"\enspace", r"\thinspace"))
WITHOUT_MEANING = frozenset(
    r"""\! \/ \displaystyle \textstyle \scriptstyle \scriptscriptstyle \limits \nolimits \nonumber \notag
    \boxed \mathop \mathord \mathbin \mathrel \mathstrut \strut \allowbreak \displaybreak \qedhere \qed
    \hline \relax \ensuremath \smash \mathclap \mathllap \mathrlap \lefteqn \shoveleft \shoveright \rm \it
    \sf \bf \small \large \Large \footnotesize \normalsize \protect \negthinspace \cancel \middle
    \xspace \blacksquare \square \Box""".split()  # noqa: SIM905
)
UPRIGHT = frozenset((r"\mathrm", r"\operatorname", r"\mathsf", r"\mathtt", r"\mathup"))
ITALIC = frozenset((r"\mathit", r"\mathnormal"))
TEXT = frozenset(
    rf"\{name}" for name in ("text", "textrm", "textnormal", "textit", "textbf", "textsf", "mbox", "hbox")
)

# Words between formulas, by what they do.
KEYWORDS = {
    **dict.fromkeys(("for all", "for every", "for each", "for any", "for", "if", "when", "whenever"), "for"),
    **dict.fromkeys(("provided that", "provided", "assuming", "valid for"), "for"),
    **dict.fromkeys(("where", "with"), "where"),
    **dict.fromkeys(("otherwise", "else", "elsewhere", "o.w."), "otherwise"),
    **dict.fromkeys(("so that", "so", "hence", "thus", "therefore", "and so", "i.e.", "then"), "implies"),
    **dict.fromkeys(("if and only if", "iff"), "iff"),
    **dict.fromkeys(("since", "because"), "since"),
    **{"as": "as", "and": "and", "or": "or"},
}

ALIGNMENTS = frozenset(
    "aligned align alignat alignedat flalign split gather gathered multline multlined eqnarray equation "  # noqa: SIM905
    "displaymath IEEEeqnarray dmath".split()
)
CASES = frozenset(("cases", "dcases", "rcases"))
MATRICES = frozenset(("matrix", "pmatrix", "bmatrix", "Bmatrix", "vmatrix", "smallmatrix", "array"))
