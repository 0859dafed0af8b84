"""What a user can add to a scenario or change in it. Each input is declared once, in a module here.

`base.py` says what a declaration holds, `options.py` has the kinds of value, and `registry.py` finds the
declarations. `wfopt --help` imports them all, so they import anything heavy inside their methods.
"""
