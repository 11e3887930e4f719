"""From numbers to tables, plots and sentences. Each module gives the ``Chapter`` of one topic."""
