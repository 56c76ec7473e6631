"""The tests of the Python package, which `scripts/python-build` must have built."""
