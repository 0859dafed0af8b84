"""The methods of the other four papers, and the competition's sample."""
