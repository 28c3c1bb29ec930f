"""Many diagrams at many points: planning, workers, and the file of results."""
