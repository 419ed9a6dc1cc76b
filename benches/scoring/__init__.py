"""The parts of `cleaning.py`."""
