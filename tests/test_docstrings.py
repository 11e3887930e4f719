"""Every public name explains itself in help(), and the examples that it shows are true."""

import doctest
import inspect
import re
from functools import cached_property

import numpy as np
import pytest

import sequela as sq

LONGEST_ANNOTATION = 100  # characters, where an expanded ArrayLike alone takes several hundred
LONGEST_SIGNATURE = 700


def members_of(kind):
    """A class's public methods and properties, with those of its bases in the package."""
    for base in kind.__mro__:
        if not base.__module__.startswith("sequela."):
            continue
        for name in vars(base):
            member = getattr(kind, name, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            is_property = isinstance(member, property | cached_property)
            if not name.startswith("_") and (is_method or is_property):
                yield name, member


def public_things():
    for module in (sq, sq.risk):
        for name in module.__all__:
            thing = getattr(module, name)
            if callable(thing):
                yield name, thing
            if inspect.isclass(thing):
                yield from ((f"{name}.{key}", member) for key, member in members_of(thing))


PUBLIC = dict(public_things())
SIGNATURES = {
    name: inspect.signature(thing)
    for name, thing in PUBLIC.items()
    if callable(thing) and thing not in (sq.InputError, sq.SequelaWarning)
}
WITH_EXAMPLES = [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")]


def docstring(name):
    return inspect.cleandoc(PUBLIC[name].__doc__ or "")


def section(name, heading):
    found = re.search(rf"^{heading}:\n((?:    .*\n?)+)", docstring(name), re.M)
    return found[1] if found else ""


def described(name, heading):
    return set(re.findall(r"^    \*{0,2}(\w+): \S", section(name, heading), re.M))


def parameters(name):
    return {each for each in SIGNATURES[name].parameters if each != "self" and each[0] != "_"}


def test_every_docstring_opens_with_a_sentence():
    # A dataclass that has no docstring is given its signature, which this does not match.
    assert [name for name in PUBLIC if not re.match(r"\S.*\.$", docstring(name), re.M)] == []


def test_every_parameter_is_described():
    missing = {
        name: parameters(name) - described(name, "Args") - described(name, "Attributes")
        for name in SIGNATURES
    }
    assert {name: each for name, each in missing.items() if each} == {}


def test_every_described_parameter_exists():
    stale = {name: described(name, "Args") - parameters(name) for name in SIGNATURES}
    assert {name: each for name, each in stale.items() if each} == {}


def test_every_result_is_described():
    with_results = [
        name
        for name, signature in SIGNATURES.items()
        if not inspect.isclass(PUBLIC[name]) and signature.return_annotation not in (None, "None")
    ]
    assert [name for name in with_results if not section(name, "Returns")] == []


def test_signatures_stay_short():
    too_long = [
        name
        for name, signature in SIGNATURES.items()
        if len(str(signature)) > LONGEST_SIGNATURE
        or any(len(str(p.annotation)) > LONGEST_ANNOTATION for p in signature.parameters.values())
        or "numpy." in str(signature)
    ]
    assert too_long == [], "Start their modules with: from __future__ import annotations"


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples(name):
    imported = {"np": np, "sq": sq, "risk": sq.risk}
    example = doctest.DocTestParser().get_doctest(docstring(name), imported, name, None, None)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert outcome.attempted
    assert not outcome.failed, "".join(report)
