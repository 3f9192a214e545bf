"""Running a measure over recordings and scales: the parallel work, its progress, its warnings."""
