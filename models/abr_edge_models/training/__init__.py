"""From labelled tables and the simulator to a checkpoint. `recipe.train` is the way in."""
