"""From a ``Plan`` to the store of demands."""
