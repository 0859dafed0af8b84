"""The standard suite: families of problems, and the published members of each with their figures."""
