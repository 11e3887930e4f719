"""From the store to the results: JSON, CSV files, the report and the exports."""
