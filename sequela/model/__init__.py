"""Plain values: records, oscillators, hysteresis and demands."""
