"""What several test files need."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests" / "fixtures"


def written(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def windio_example(case):
    import windIO

    folder = Path(windIO.__file__).parent / "examples" / "plant" / "wind_energy_system"
    return folder / f"IEA37_case_study_{case}_wind_energy_system.yaml"
