"""Published methods, written from their papers, behind `abr_edge.methods.Method`."""
