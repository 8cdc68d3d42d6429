"""Claims about distance: witnesses from above, and one folder for each method from below."""
