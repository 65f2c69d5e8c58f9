import pytest

import derive


@pytest.fixture(scope="session")
def solve():
    """Solves classes given as (rate, service) or (rate, service, third), where `key` names the third."""

    def solved(*classes, key="slope", measures=None, exact=True, **keys):
        rows = [dict(zip(("rate", "service", key), row, strict=False)) for row in classes]
        return derive.solve({"model": "priority", "class": rows, **keys}, measures=measures, exact=exact)

    return solved
