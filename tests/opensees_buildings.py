"""Seeded shear buildings, as Sequela and as OpenSeesPy take them. OpenSees is a black box here."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.linalg import eigh

import sequela as sq
from tests.models import G, random_pinching4


def random_building(rng, storeys, *, parallel=True):
    """Plain data. Each storey has a Pinching4 spring, and with ``parallel`` up to two others."""
    masses = rng.uniform(3e4, 8e4, storeys).round()
    heights = rng.uniform(2.8, 4.0, storeys).round(2)
    shares = (masses * heights.cumsum())[::-1].cumsum()[::-1]
    period = 0.2 * storeys**0.75 * rng.uniform(0.7, 1.3)
    stiffnesses = (2 * np.pi / period) ** 2 * shares / heights * rng.uniform(0.8, 1.25, storeys)
    strengths = rng.uniform(0.1, 0.25) * G * masses.sum() * shares / shares[0]
    materials = []
    for stiffness, strength in zip(stiffnesses, strengths, strict=True):
        *numbers, damage_by = random_pinching4(rng)
        force = strength * rng.uniform(0.5, 0.8) / numbers[0]
        length = force * numbers[0] / (stiffness * numbers[1])
        numbers[:16] = np.array(numbers[:16]) * np.tile([force, length], 8)
        own = [["Pinching4", *_rounded(numbers), damage_by]]
        if parallel and rng.random() < 0.8:
            shares_of_own = rng.uniform([0.3, 0.1, 0.0], [0.8, 0.5, 0.1])
            own.append(["Steel01", *_rounded(shares_of_own * [strength, stiffness, 1])])
        if parallel and rng.random() < 0.3:
            own.append(["Elastic", *_rounded([stiffness * rng.uniform(0.02, 0.1)])])
        materials.append(own)
    has_damper = rng.random(storeys) < (0.15 if parallel else 0)
    return {
        "masses": masses.tolist(),
        "heights": heights.tolist(),
        "materials": materials,
        "dampers": _rounded(has_damper * stiffnesses * period * 0.02),
        "damping": float(rng.choice([0.02, 0.05])) if parallel else 0.05,
        "p_delta": parallel,
    }


def _rounded(numbers):
    return [float(f"{value:.5g}") for value in numbers]


def building_of(case):
    return sq.ShearBuilding(
        case["masses"],
        case["heights"],
        [[_spring(*material) for material in storey] for storey in case["materials"]],
        damping=case["damping"],
        p_delta=case["p_delta"],
        dampers=case["dampers"],
    )


def _spring(name, *arguments):
    if name == "Pinching4":
        return sq.Pinching4.from_opensees(*arguments)
    if name == "Elastic":
        return sq.Elastic(*arguments)
    strength, stiffness, hardening = arguments
    return sq.Elastoplastic(stiffness, strength, hardening)


def _rayleigh(case):
    """On modes 1 and 3, from matrices assembled here, so that Sequela's own are checked too."""
    storeys = [[_spring(*each).stiffness for each in own] for own in case["materials"]]
    k = np.array([sum(each) for each in storeys])
    stiffness = np.diag(k + np.r_[k[1:], 0]) - np.diag(k[1:], 1) - np.diag(k[1:], -1)
    frequencies = np.sqrt(eigh(stiffness, np.diag(case["masses"]), eigvals_only=True))
    first, third = frequencies[[0, min(2, k.size - 1)]]
    on_stiffness = 2 * case["damping"] / (first + third)
    return on_stiffness * first * third, on_stiffness * k


def build(case, ground, dt, *, explicit):
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    on_mass, viscosities = _rayleigh(case)
    tag = 0
    for index, materials in enumerate(case["materials"]):
        ops.node(index + 1, 0.0)
        ops.mass(index + 1, case["masses"][index])
        weight = G * sum(case["masses"][index:]) if case["p_delta"] else 0.0
        # One linear material carries P-Δ, the damper and Rayleigh's share of the stiffness.
        viscosity = viscosities[index] + case["dampers"][index]
        linear = ["Elastic", -weight / case["heights"][index], viscosity]
        tags = list(range(tag + 1, tag + 2 + len(materials)))
        for tag, (name, *arguments) in zip(tags, [*materials, linear], strict=True):
            ops.uniaxialMaterial(name, tag, *arguments)
        ops.element(
            "zeroLength", index + 1, index, index + 1, "-mat", *tags, "-dir", *[1] * len(tags)
        )
    ops.rayleigh(on_mass, 0.0, 0.0, 0.0)
    ops.timeSeries("Path", 1, "-dt", dt, "-values", *ground, 0.0, 0.0)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    for index in range(len(case["masses"])):  # Sequela starts in equilibrium with the first sample.
        ops.setNodeAccel(index + 1, 1, -float(ground[0]), "-commit")
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    if explicit:
        ops.algorithm("Linear")
        ops.integrator("NewmarkExplicit", 0.5)
    else:
        ops.test("NormDispIncr", 1e-8, 100)
        ops.algorithm("Newton")
        ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    return ops


def peaks(case, ground, dt, substeps, *, explicit):
    """Each storey's drift ratio and each floor's absolute acceleration, and the seconds taken.

    None if OpenSees does not converge.
    """
    ops = build(case, ground, dt, explicit=explicit)
    floors = range(1, len(case["masses"]) + 1)
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder, name)) for name in ("deformations", "accelerations")]
        ops.recorder(
            "EnvelopeElement", "-file", files[0], "-precision", 17, "-ele", *floors, "deformation"
        )
        absolute = "-timeSeries", 1, "-node", *floors, "-dof", 1, "accel"
        ops.recorder("EnvelopeNode", "-file", files[1], "-precision", 17, *absolute)
        start = time.perf_counter()
        failed = ops.analyze((len(ground) - 1) * substeps, dt / substeps)
        seconds = time.perf_counter() - start
        ops.wipe()
        if failed:
            return None
        deformations, accelerations = (np.loadtxt(file, ndmin=2)[2] for file in files)
    # An element gives the same deformation for each of its materials.
    first_materials = np.cumsum([0, *(len(each) + 1 for each in case["materials"][:-1])])
    return deformations[first_materials] / case["heights"], accelerations, seconds
