"""`python -m wfopt`."""

from wfopt.cli import main

if __name__ == "__main__":
    main()
