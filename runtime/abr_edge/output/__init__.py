"""Results and recordings, written for people and for other programs."""
