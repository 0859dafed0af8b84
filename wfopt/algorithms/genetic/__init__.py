"""The thesis's genetic algorithms on the legal grid, and the strategies that they share.

A genome has one bit for each point of `site.grid`, which is set where a turbine stands. Losses are ranked
throughout: lower is better, every legal layout beats every illegal one, and of two illegal layouts the one
with less total excess wins.

Read the modules in this order:

    genomes          drawing, repairing and scoring genomes
    selection        who survives and who breeds; users may write their own
    variation        crossover and mutation; users may write their own
    breeding         the settings that all models share, and how parents become children
    parts            mating, replacement and update order
    arrangements     one population or linked islands, and the loop over generations
    member_settings  the settings `strategies` and `speeds`
    models, pool, cellular, island    the four algorithms, each as settings and an arrangement of parts
"""
