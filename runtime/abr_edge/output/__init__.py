"""Results as text, JSON and CSV, and safe writing of files."""
