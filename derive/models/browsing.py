"""What models there are, and a file to start each from."""

from derive.core.errors import InputError
from derive.models.catalogue import FAMILIES, family_of


def catalogue() -> dict[str, str]:
    """Each kind of model by name, with a line on what it is."""
    return {family.name: family.summary for family in FAMILIES}


def example(name: str) -> str:
    """A model file of this kind, with its keys and its measures listed in comments."""
    from derive.models.model import load
    from derive.models.solving import start_derivation
    from derive.systems.source import parse_toml

    by_name = {family.name: family for family in FAMILIES}
    family = by_name.get(name.strip().lower()) or family_of(name)
    text, content = family.example, parse_toml(family.example, name)
    if family.pattern and name.strip().lower() != family.name:
        content = {"model": name.strip()}
        text = f'model = "{load(content).name}"\n' + "".join(
            f'# {parameter} = "..."   (a symbol until it is set)\n' for parameter in load(content).parameters
        )
    try:
        derivation = start_derivation(load(content), exact=True)
    except InputError as error:
        return f"{text}\n# {error}\n"
    meanings = {measure.name: measure.meaning for measure in derivation.measures.values()}
    meanings |= {f"{name}.N": "takes a number after the dot" for name in derivation.families}
    width = max(map(len, meanings))
    measures = "".join(f"#   {name:{width}}  {meaning}\n" for name, meaning in meanings.items())
    return f"# {family.summary}.\n\n{text}\n# Measures\n{measures}"
