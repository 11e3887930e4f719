"""The table of kinds, and what holds for any kind."""

import typing

import numpy as np
import pytest

from sequela.study.kinds import KINDS
from sequela.study.kinds.base import Work
from sequela.study.kinds.scaled import Scaled
from sequela.study.settings.analyses import AnyAnalysis
from tests.study.test_workflow import SWEEP


def test_each_kind_in_the_study_file_has_its_class():
    union = typing.get_args(AnyAnalysis)[0]
    wanted = {
        typing.get_args(keys.model_fields["kind"].annotation)[0]: keys
        for keys in typing.get_args(union)
    }
    found = {name: typing.get_args(kind.__orig_bases__[0])[0] for name, kind in KINDS.items()}
    assert found == wanted


def test_a_column_with_no_description_is_never_dropped(study, monkeypatch):
    class WithDrift(Scaled):
        def work(self, plan, rig):
            parts = super().work(plan, rig).run()
            return Work(count=1, run=lambda: (p | {"drift_1": np.abs(p["peak"])} for p in parts))

    monkeypatch.setitem(KINDS, "scaled", WithDrift)
    with pytest.raises(KeyError, match="'drift_1' has no description"):
        study.run(text=SWEEP)
    assert not (study.out / "demands.h5").exists()
