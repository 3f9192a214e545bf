"""From whatever holds the user's recordings to checked float64 arrays."""
