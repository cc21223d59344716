"""Trials of trust: real recordings, cut, joined and misdeclared as they are in use."""
