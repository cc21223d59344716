"""A folder from which abr-edge installs with no network and no compiler."""
