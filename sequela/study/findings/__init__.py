"""What a study finds in a store. Each module gives one ``Chapter``; none runs a time history."""
