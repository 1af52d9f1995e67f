"""Small search trees, grown without cuts or heuristics so that strategies can be seen at work."""
