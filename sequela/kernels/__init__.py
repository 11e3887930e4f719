"""Compiled time stepping. Arrays in, arrays out, everything per unit mass.

``stepper`` runs blocks of lanes through a record, with the ``loads`` of each step.
``elastoplastic`` and ``pinching`` advance one block, and ``pinching_rules`` is the hysteresis of
one spring. ``layout`` names the arrays' fields. The ``building_`` modules step shear buildings
with the same springs, in N and kg.
"""
