"""Wind farm layout optimisation. The names in `__all__` are the public interface; all else may change."""

import lazy_loader

from wfopt.support import table_readers as _table_readers

# `__init__.pyi` lists them. They are imported on first use, so that `wfopt --help` does not wait for numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _load_table_readers() -> _table_readers.TableReaders:
    from wfopt.formats import frames

    return frames


_table_readers.supply_table_readers(_load_table_readers)
