"""Collection networks: designing, estimating and checking them."""
