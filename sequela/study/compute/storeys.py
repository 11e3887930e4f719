"""What the demands of buildings gain on their way to the store."""

from ...analysis.columns import Columns
from ...analysis.engine import Engine
from ...analysis.equivalents import Equivalents
from ...io.storey_columns import flattened

# In a larger study the equivalent oscillators are not run, because each needs a fit of its own.
MOST_EQUIVALENTS = 50


class StoreyColumns:
    """For the parts of one analysis of an engine's buildings."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._equivalents: Equivalents | None = None

    def stored(self, columns: Columns) -> tuple[Columns, dict[str, tuple[str, str]]]:
        """Flat columns, and the units and descriptions of those of the storeys."""
        engine = self._engine
        all_intact = "residual_before" not in columns
        if all_intact and len(engine.oscillators) <= MOST_EQUIVALENTS:
            if self._equivalents is None:
                self._equivalents = Equivalents(
                    engine.oscillators[:], engine.records, engine.threads
                )
            columns = columns | self._equivalents.roof_peaks(columns)
        flat, about = flattened(columns)
        if "capacity" in flat:  # That column is always in m.
            flat["demand_capacity"] = flat.pop("capacity")
        return flat, about
