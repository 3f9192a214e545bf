"""One HTML page on a study."""
