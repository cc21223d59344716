"""From a checkpoint to the files that devices run. `folder.export` is the way in."""
