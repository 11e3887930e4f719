"""Names, signatures, flags and study keys are only ever added to."""

import re

from tests.public_surface import current, stored

REQUIRED = " is required"


def still_holds(entry, now):
    """What was required may have become optional."""
    optional = entry.removesuffix(")").removesuffix(REQUIRED)
    if entry in now or REQUIRED not in entry:
        return entry in now
    return any(each == optional or each.startswith(f"{optional} = ") for each in now)


def test_nothing_released_is_removed_or_changed():
    now = current()
    assert sorted(entry for entry in stored() if not still_holds(entry, now)) == []


def test_nothing_released_gains_a_requirement():
    released = stored()
    owners = {re.sub(r"\(.*|[. ][^. ]+( is required)?$", "", entry) for entry in released}
    added = [entry for entry in current() - released if REQUIRED in entry]
    assert [e for e in added if re.sub(r"\(.*|[. ][^. ]+ is required$", "", e) in owners] == []


def test_each_addition_is_listed_on_purpose():
    assert sorted(current() - stored()) == [], "Add them with: python -m tests.public_surface"
