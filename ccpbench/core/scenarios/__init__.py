"""What one chance constraint reduces to: lifted scenarios, their levels and their order."""
