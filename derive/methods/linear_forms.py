"""Linear forms whose unknowns have names of any kind. A form stands for the equation `form = 0`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from derive.methods.fields import Element
from derive.methods.linear import null_space

Form: TypeAlias = dict[Any, Element]


def add_to(form: Form, other: Mapping[Any, Element], scale: Element = 1) -> None:
    for key, coefficient in other.items():
        form[key] = form.get(key, 0) + coefficient * scale
        if not form[key]:
            del form[key]


def applied(form: Form, values: Form, zero: Element) -> Element:
    """The form's value. An unknown that has no value is zero."""
    return sum((coefficient * values[key] for key, coefficient in form.items() if key in values), zero)


def solutions(forms: Sequence[Form], keys: Iterable[Any], one: Element) -> list[Form]:
    """A basis of the values of the unknowns that make every form zero."""
    position = {key: index for index, key in enumerate(dict.fromkeys(keys))}
    rows = [{position[key]: coefficient for key, coefficient in form.items()} for form in forms]
    basis = null_space(rows, len(position), one)
    return [{key: x for key, x in zip(position, vector, strict=True) if x} for vector in basis]


def echelon(forms: Iterable[Form], keys: Iterable[Any]) -> tuple[dict[Any, Form], list[Form]]:
    """Gauss-Jordan elimination of the keys, in order: each pivot's own form, and the forms with none."""
    rest = [dict(form) for form in forms]
    pivots: dict[Any, Form] = {}
    for key in keys:
        if (chosen := next((form for form in rest if key in form), None)) is None:
            continue
        rest = [form for form in rest if form is not chosen]
        pivot = {other: coefficient / chosen[key] for other, coefficient in chosen.items()}
        for form in (*rest, *pivots.values()):
            if key in form:
                add_to(form, pivot, -form[key])
        pivots[key] = pivot
    return pivots, [form for form in rest if form]
