"""The study file, from its text to its report. ``workflow`` has the order of a run."""
