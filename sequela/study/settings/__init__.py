"""The keys of the study file, and the checks that open no file."""
