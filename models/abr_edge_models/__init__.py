"""The simulator, the networks and their training. Only the simulator works without torch."""
