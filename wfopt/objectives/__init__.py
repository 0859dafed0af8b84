"""What makes one layout better than another."""
