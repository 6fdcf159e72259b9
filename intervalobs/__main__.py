"""`python -m intervalobs`."""

from intervalobs.cli import main

if __name__ == "__main__":
    main()
