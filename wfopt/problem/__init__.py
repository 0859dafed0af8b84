"""All that an algorithm sees: the rules, the scores and the budget."""
