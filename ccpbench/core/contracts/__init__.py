"""What plugins implement, and what they are given and give back."""
