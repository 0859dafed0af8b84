import functools

from wfopt.experiments.fingerprint import fingerprint


def logged(method):
    @functools.wraps(method)
    def wrapper(*arguments):
        return method(*arguments)

    return wrapper


def test_state_behind_a_decorated_method_or_on_a_function_counts():
    class Model:
        def __init__(self, weight):
            self.weight = weight

        @logged
        def loss(self):
            return self.weight

    assert fingerprint(Model(1).loss) == fingerprint(Model(1).loss) != fingerprint(Model(2).loss)

    def optimize():
        return optimize.weight

    optimize.weight = 1
    before = fingerprint(optimize)
    optimize.weight = 2
    assert fingerprint(optimize) != before
