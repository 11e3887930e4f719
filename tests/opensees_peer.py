"""OpenSeesPy as a black box: the peer of the fixtures and of the benchmarks."""

import math
import tempfile
from pathlib import Path

import numpy as np


def build(material, mass, damping, stiffness, ground, dt):
    """A zeroLength oscillator under ``ground``, ready for ``analyze``."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0)
    ops.fix(1, 1)
    ops.mass(2, mass)
    ops.uniaxialMaterial(material[0], 1, *material[1:])
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.rayleigh(2 * damping * math.sqrt(stiffness / mass), 0.0, 0.0, 0.0)
    # The trailing zeros keep rounding in OpenSees's clock from dropping the last sample.
    ops.timeSeries("Path", 1, "-dt", dt, "-values", *ground, 0.0, 0.0)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    # Sequela starts in equilibrium with the first sample; OpenSees has to be told to.
    ops.setNodeAccel(2, 1, -float(ground[0]), "-commit")
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-12, 100)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    return ops


def history(material, mass, damping, stiffness, ground, dt, substeps=1):
    """Displacement and spring force at every step, or None if OpenSees does not converge."""
    ops = build(material, mass, damping, stiffness, ground, dt)
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder, name)) for name in ("u", "f")]
        ops.recorder("Node", "-file", files[0], "-precision", 17, "-node", 2, "-dof", 1, "disp")
        ops.recorder("Element", "-file", files[1], "-precision", 17, "-ele", 1, "force")
        failed = ops.analyze((len(ground) - 1) * substeps, dt / substeps)
        ops.wipe()
        if failed:
            return None
        return np.r_[0.0, np.loadtxt(files[0])], np.r_[0.0, np.loadtxt(files[1])[:, 1]]
