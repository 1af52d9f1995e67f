"""Linear programming that more than one backend needs."""
