"""One writer for each file format, all fed by the same graph."""
