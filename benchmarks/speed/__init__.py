"""Our speed beside the peers', on one thread, taking turns in one run.

python -m benchmarks.speed
"""
