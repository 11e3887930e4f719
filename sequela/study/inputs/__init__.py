"""What a study names, read and expanded: its oscillators, records and hazards."""
