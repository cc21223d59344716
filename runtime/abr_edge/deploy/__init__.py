"""Taking abr-edge to another machine: the C sources, the offline folder, and timing."""
