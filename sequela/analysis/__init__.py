"""What to run, and on which threads. Importing a module of this package may load Numba."""
