"""The review page, served to this PC alone, with a way to give it files."""
