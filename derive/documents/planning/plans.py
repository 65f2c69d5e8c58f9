"""A step as it is planned: what it says, what part it plays, and what it may rest on."""

from dataclasses import dataclass, field
from enum import Enum, auto

from derive.documents.planning.chains import Side
from derive.documents.planning.facts import Fact, Facts, Moment
from derive.documents.planning.names import Names
from derive.documents.sources.events import Place
from derive.notation.reading.known import Known
from derive.verify.verdict import Verdict


class Role(Enum):
    SETTLED = auto()
    """A definition, a hypothesis, or what cannot be read: its verdict is known at once."""
    CLAIM = auto()
    """Marked with `claim` or `from`: it must hold as it stands."""
    LINK = auto()
    """A later link of a chain: a rewriting of the side before."""
    EVALUATION = auto()
    """A first link whose left side is something to work out."""
    EQUATION = auto()
    """Any other first link. It may well be an equation to solve."""
    RESTATEMENT = auto()
    """A formula for a name that already has one."""
    INTRODUCTION = auto()
    """A formula for a name that has none, but that earlier equations mention."""
    CONDITION = auto()
    """An inequality that states a range, unless it always holds."""


@dataclass(eq=False)
class Plan:
    role: Role
    place: Place
    label: str
    formula: str
    read_as: str
    moment: Moment = field(default_factory=Moment)
    facts: Facts = field(default_factory=Facts)
    names: Names = frozenset()
    sides: tuple[Side, ...] = ()
    relation: str = "="
    lead: str = ""
    """The words that lead up to it, and those that finish its sentence."""
    unsure: str = ""
    """Why its reading may not be what the author meant."""
    units: tuple[str, ...] = ()
    """The different units that are written after its sides."""
    has_matrices: bool = False
    """Whether its names seem to stand for vectors or matrices, which do not commute."""
    replaces: Fact | None = None
    """The earlier formula for the same name."""
    defines: str = ""
    cited: tuple[Fact, ...] = ()
    """What it follows from, by a directive or an arrow."""
    cited_heads: tuple[str, ...] = ()
    previous: "Plan | None" = None
    """The link before it in its chain."""
    following: "Plan | None" = None
    conclusions: list[Fact] = field(default_factory=list)
    """For a theorem's formula, what its proof gives for the same name."""
    known: Known = field(default_factory=Known)
    verdict: Verdict | None = None
    uses: tuple[int, ...] = ()
    """The lines whose definitions and equations the verdict rests on."""
    hint: str = ""
    """The directive that would settle it."""
