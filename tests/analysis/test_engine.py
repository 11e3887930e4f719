import os
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sequela as sq
from sequela.analysis.batch import Batch
from sequela.analysis.packing import slope_range
from sequela.kernels.jit import source_digest
from sequela.kernels.layout import OSCILLATOR, STATE
from sequela.kernels.simd import has_avx512
from tests.models import G, pinched, shaking

# A few of the random models have loops that feed energy in.
pytestmark = pytest.mark.filterwarnings("ignore:.*never come to rest")

RECORDS = [shaking(0), shaking(1, 5.0, 0.02, 0.9), shaking(2, 3.0, 0.005)]
FIELDS = ("peak", "peak_positive", "peak_negative", "residual", "hysteretic_energy", "collapsed")
seeds = st.integers(0, 10_000)


def any_oscillator(rng):
    collapse = rng.choice([None, 0.02, 0.08])
    if rng.random() < 0.5:
        return pinched(rng, collapse_displacement=collapse)
    hardening = rng.choice([0.0, 0.05, -0.05])
    period, strength = rng.uniform(0.1, 2), rng.uniform(0.3, 3)
    return sq.Oscillator.elastoplastic(
        period, strength, 0.05, hardening, collapse_displacement=collapse
    )


def assert_identical(left, left_index, right, right_index):
    for name in FIELDS:
        np.testing.assert_array_equal(
            getattr(left, name)[left_index], getattr(right, name)[right_index], name
        )


@pytest.mark.parametrize("settings", [{}, {"substeps": 2, "rest": 1.5}])
def test_results_depend_on_neither_the_batch_nor_the_threads(settings):
    rng = np.random.default_rng(0)
    oscillators, scales = [any_oscillator(rng) for _ in range(90)], [0.3, 1.0, 2.5]
    together = sq.run_grid(oscillators, RECORDS, scales, threads=1, **settings)
    assert together.peak.shape == (90, 3, 3)
    assert 0.1 < together.collapsed.mean() < 0.9
    backward = sq.run_grid(oscillators[::-1], RECORDS[::-1], scales[::-1], threads=3, **settings)
    assert_identical(together, ..., backward, np.s_[::-1, ::-1, ::-1])
    for i, oscillator in enumerate(oscillators):
        alone = sq.run_grid(oscillator, RECORDS[i % 3], scales[i // 30], **settings)
        assert_identical(together, (i, i % 3, i // 30), alone, (0, 0, 0))


def test_two_python_threads_may_call_at_once():
    oscillators = [any_oscillator(np.random.default_rng(seed)) for seed in range(40)]
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: sq.run_grid(oscillators, RECORDS), range(2))
    assert_identical(first, ..., second, ...)


@given(seeds, st.sampled_from([None, 0.0, 2.0]))
def test_grid_sequence_and_history_agree(seed, rest):
    oscillator, record = any_oscillator(np.random.default_rng(seed)), RECORDS[seed % 3]
    grid = sq.run_grid(oscillator, record, [1.3], rest=rest)
    assert_identical(grid, (0, 0, 0), sq.run_sequence(oscillator, [record], [1.3], rest=rest), 0)
    history = sq.time_history(oscillator, record, 1.3, rest=rest)
    assert np.abs(history.displacement).max() == grid.peak.item()
    assert (history.residual, history.collapsed) == (grid.residual.item(), grid.collapsed.item())
    if rest is None and not history.collapsed:
        assert (history.displacement[-1], history.force[-1]) == (history.residual, 0)
        assert (
            abs(history.displacement[-2] - history.residual) < 0.01 * oscillator.yield_displacement
        )


@given(seeds)
def test_a_kept_state_branches_like_the_whole_sequence(seed):
    oscillator = any_oscillator(np.random.default_rng(seed))
    state = sq.run_sequence(oscillator, RECORDS[:1]).states[-1]
    branches = sq.run_grid([pickle.loads(pickle.dumps(state))], RECORDS)
    for i, record in enumerate(RECORDS):
        assert_identical(sq.run_sequence(oscillator, [RECORDS[0], record]), 1, branches, (0, i, 0))
    assert sq.time_history(state, RECORDS[1]).displacement[0] == pytest.approx(
        state.residual, abs=1e-12
    )


@given(seeds)
def test_a_mirrored_record_mirrors_a_symmetric_oscillator(seed):
    rng = np.random.default_rng(seed)
    oscillator = sq.Oscillator.elastoplastic(rng.uniform(0.2, 2), rng.uniform(0.3, 2), 0.05, 0.03)
    demands = sq.run_grid(oscillator, RECORDS[0], [1, -1])
    assert demands.peak_positive[0, 0, 0] == demands.peak_negative[0, 0, 1]
    assert demands.residual[0, 0, 0] == -demands.residual[0, 0, 1]


@given(seeds)
def test_mass_and_force_scale_together(seed):
    backbone = np.array([(0.01, 1.0), (0.03, 1.6), (0.08, 1.8), (0.2, 0.4)])
    light, heavy = (
        sq.Oscillator(
            sq.Pinching4(
                backbone * [1, mass], (0.4, 0.3, 0.05), strength_damage=(0.1, 0.3, 1, 1, 0.5)
            ),
            mass,
        )
        for mass in (1.0, 4096.0)
    )
    demands = sq.run_grid([light, heavy], shaking(seed, 4.0))
    assert demands.peak[0] == demands.peak[1]
    assert demands.hysteretic_energy[1] == 4096 * demands.hysteretic_energy[0]


@pytest.mark.parametrize("damping", [0.0, 0.05, 0.9])
@pytest.mark.parametrize("rest", [None, 0.0, 3.0])
def test_an_elastic_oscillator_keeps_no_residual_and_dissipates_nothing(damping, rest):
    backbone = [(1.0, 40.0), (2.0, 60.0), (3.0, 70.0), (4.0, 20.0)]
    oscillators = [
        sq.Oscillator.elastoplastic(1.0, 1e3, damping),
        sq.Oscillator(sq.Pinching4(backbone, (0.5, 0.25, 0.05)), damping=damping),
    ]
    demands = sq.run_grid(oscillators, RECORDS, rest=rest)
    assert demands.peak.min() > 0
    assert not demands.residual.any()
    assert not demands.hysteretic_energy.any()


def test_the_peak_may_come_after_the_record():
    pulse, oscillator = sq.Record([0, 1, 0], 0.01), sq.Oscillator.elastoplastic(2.0, 1e3, 0.0)
    assert sq.run_grid(oscillator, pulse).peak.item() == pytest.approx(0.01 / np.pi, rel=1e-3)


def test_damage_carries_over_to_the_next_event():
    backbone = [(0.005, 0.8), (0.015, 1.2), (0.1, 1.3), (0.3, 0.4)]
    oscillator = sq.Oscillator(sq.Pinching4(backbone, (0.5, 0.25, 0.05)))
    weak = sq.run_grid(oscillator, RECORDS[0], [0.1]).peak.item()
    after = sq.run_sequence(oscillator, [RECORDS[0]] * 2, [1.5, 0.1])
    assert after.peak[1] - abs(after.residual[0]) > 1.2 * weak


def test_collapse_stops_the_analysis_and_the_rest_of_its_sequence():
    softening = sq.Oscillator.elastoplastic(0.5, 0.05 * G, hardening=-0.2)
    assert softening.collapse_displacement == pytest.approx(6 * softening.yield_displacement)
    demands = sq.run_sequence(softening, [RECORDS[0]] * 3, [0.01, 3.0, 0.01])
    assert demands.collapsed.tolist() == [False, True, True]
    assert 1 < demands.peak[1] / softening.collapse_displacement < 1.2
    assert demands.peak[2] == demands.peak[1]
    assert demands.hysteretic_energy[2] == 0
    assert sq.time_history(softening, RECORDS[0], 3.0).time[-1] < RECORDS[0].duration


def test_a_backbone_that_falls_to_zero_gives_finite_demands():
    spring = sq.Pinching4([(0.005, 0.8), (0.01, 1.0), (0.02, 1.0), (0.021, 0.0)], (0.5, 0.25, 0.05))
    demands = sq.run_sequence(sq.Oscillator(spring), RECORDS, [3, 3, 3])
    assert demands.peak.min() > 0.021
    assert np.isfinite(demands.residual).all()
    assert not demands.collapsed.any()  # none was asked for


def test_an_oscillator_that_never_comes_to_rest_draws_a_warning():
    rng = np.random.default_rng(0)
    feeding = [any_oscillator(rng) for _ in range(43)][-1]
    with pytest.warns(sq.SequelaWarning, match="never come to rest"):
        history = sq.time_history(feeding, RECORDS[1], 2.5)
    # Far past its backbone, it still creeps by more than a residual may err.
    assert history.time[-1] > 200
    assert np.ptp(history.displacement[-1000:-1]) > 0.01 * feeding.yield_displacement


def test_history_has_a_sample_for_every_step():
    history = sq.time_history(sq.Oscillator.elastoplastic(0.5, 1.0), RECORDS[0], substeps=3, rest=1)
    assert history.time.size == history.force.size == 3 * (1199 + 100) + 1
    assert history.time[-1] == pytest.approx(12.99)
    assert np.abs(history.force).max() == pytest.approx(1.0)


def test_spectrum_keeps_the_shape_and_order_of_its_periods():
    spectrum = sq.response_spectrum(RECORDS[0], [1.0, 0.0, 0.002, 1.0])
    assert spectrum[0] == spectrum[3] == sq.response_spectrum(RECORDS[0], 1.0)
    assert spectrum[1:3] == pytest.approx([0.4, 0.4], rel=0.01)


STEEP = sq.Oscillator(
    sq.Pinching4([(0.01, 1), (0.02, 2), (0.03, 2), (0.03001, 0.1)], (0.5, 0.3, 0))
)
PLAIN = sq.Oscillator.elastoplastic(1.0, 1.0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sq.run_grid([], RECORDS), "oscillators is empty"),
        (lambda: sq.run_grid(RECORDS, PLAIN), r"oscillators\[0\] is of type Record"),
        (lambda: sq.run_grid(PLAIN, "a.AT2"), r"records\[0\] is of type str"),
        (lambda: sq.run_grid(PLAIN, RECORDS, [1, np.nan]), r"scales\[1\] is nan"),
        (lambda: sq.run_grid(PLAIN, RECORDS, substeps=0), "substeps is 0"),
        (lambda: sq.run_grid(PLAIN, RECORDS, substeps=1.5), "whole number"),
        (lambda: sq.run_grid(PLAIN, RECORDS, rest=-1), "rest is -1"),
        (lambda: sq.run_grid(PLAIN, RECORDS, rest=1e12), "over the limit"),
        (lambda: sq.run_grid(PLAIN, RECORDS, threads=0), "threads is 0"),
        (lambda: sq.run_grid(PLAIN, RECORDS, [1e308]), "overflowed"),
        (lambda: sq.run_grid(STEEP, RECORDS, substeps=1), "Give at least 5"),
        (lambda: sq.run_grid(sq.Oscillator.elastoplastic(1e-9, 1), RECORDS), "Check the units"),
        (lambda: sq.run_sequence(PLAIN, RECORDS, [1, 2]), "2 factors for 3 records"),
        (lambda: sq.response_spectrum(RECORDS[0], [1, -1]), r"periods\[1\] is -1"),
        (lambda: sq.response_spectrum(RECORDS[0], [1], 5), "0.05 for 5%"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()


def test_the_analyses_can_be_imported_without_numba():
    code = """
import importlib, pkgutil, sys
import sequela.analysis
for module in pkgutil.iter_modules(sequela.analysis.__path__, "sequela.analysis."):
    importlib.import_module(module.name)
print("sequela.analysis.engine" in sys.modules, "numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"True", b"False"]


def test_a_third_model_is_taken_for_no_other():
    table = np.zeros(3, OSCILLATOR)
    table["model"] = [0, 1, 2]
    oscillator, record, substeps = np.indices((3, 2, 2)).reshape(3, -1)
    batch = Batch(
        table=table,
        start_states=np.zeros(1, STATE),
        oscillator=oscillator,
        state=np.zeros(12, int),
        record=record,
        scale=np.ones(12),
        substeps=substeps + 1,
        rest=None,
        keep_states=False,
    )
    assert np.unique(batch.groups()).size == 12
    with pytest.raises(KeyError):
        slope_range(table[2:])


def test_the_digest_of_the_kernels_follows_their_text_and_not_their_line_endings(tmp_path):
    digests = []
    for source in (b"a = 1\nb = 2\n", b"a = 1\r\nb = 2\r\n", b"a = 1\nb = 3\n"):
        (tmp_path / "kernel.py").write_bytes(source)
        digests.append(source_digest(tmp_path))
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.slow
@pytest.mark.slow
@pytest.mark.skipif(not has_avx512(), reason="Every other test already steps small packs.")
def test_small_packs_give_the_results_of_a_whole_block(tmp_path):
    """A block's elastoplastic lanes are one pack with AVX-512, and four without it."""
    rng = np.random.default_rng(0)
    oscillators = [any_oscillator(rng) for _ in range(90)]
    code = """
import pickle, sys
import sequela as sq
from sequela.kernels.elastoplastic import PACK_SIZE
pickle.dump((PACK_SIZE, sq.run_grid(*pickle.load(sys.stdin.buffer))), sys.stdout.buffer)
"""
    avx2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    arguments = (oscillators, RECORDS, [0.3, 2.5])
    output = subprocess.check_output(
        [sys.executable, "-c", code], input=pickle.dumps(arguments), env=os.environ | avx2
    )
    pack_size, demands = pickle.loads(output)
    assert pack_size == 8
    assert_identical(demands, ..., sq.run_grid(*arguments), ...)


@pytest.mark.parametrize("substeps", [3, 7, 200])
@pytest.mark.parametrize("count", [1, 2])  # one record for the block, or one for each lane
def test_substeps_equal_a_record_interpolated_beforehand(substeps, count):
    records = [shaking(seed, 1.0 + seed) for seed in range(count)]
    refined = []
    for record in records:
        samples = np.append(record.acceleration, 0.0)
        places = np.arange(record.acceleration.size * substeps) / substeps
        between = np.interp(places, np.arange(samples.size), samples)
        refined.append(sq.Record(between, record.dt / substeps))
    oscillator = sq.Oscillator.elastoplastic(0.5, 0.5)
    found = sq.run_grid(oscillator, records, substeps=substeps)
    expected = sq.run_grid(oscillator, refined, substeps=1)
    assert found.peak == pytest.approx(expected.peak, rel=1e-9)
    assert found.residual == pytest.approx(expected.residual, rel=1e-9)


@pytest.mark.slow
def test_the_first_compilation_is_announced_and_then_cached(tmp_path):
    code = "import sequela as sq; sq.response_spectrum(sq.Record([0, 1], 0.01), 1)"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", code],
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        ).stderr
        for _ in range(2)
    )
    assert (first.count("is compiling"), second) == (1, "")


@pytest.mark.slow
def test_an_install_with_nowhere_to_cache(tmp_path):
    """Files stand where the cache folders would go, which stops even the superuser."""
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(sq.__file__).parent, tmp_path / "sequela", ignore=unwanted)
    (blocked := tmp_path / "sequela/kernels/__pycache__").touch()
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    code = "import sequela as sq; print(sq.response_spectrum(sq.Record([0, 1], 0.01), 1))"
    found = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | places
    )
    assert float(found) == sq.response_spectrum(sq.Record([0, 1], 0.01), 1)
    assert not list(tmp_path.rglob("*.nbi"))
