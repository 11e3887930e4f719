"""The study file, its workflows, the report and the bundled examples."""
