"""Files that hold check matrices."""
