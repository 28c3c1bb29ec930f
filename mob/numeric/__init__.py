"""Numbers from bracket series, on python-flint."""
