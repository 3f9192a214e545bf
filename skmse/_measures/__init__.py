"""The entropies: clean float64 series in, numbers out."""
