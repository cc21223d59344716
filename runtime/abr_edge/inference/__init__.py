"""The minimal runtime: the analyzer, the C library, model packs and folders, and the engines."""
