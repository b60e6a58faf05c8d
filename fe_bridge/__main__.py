"""`python -m fe_bridge` is the `fe-bridge` command."""

from fe_bridge.cli import main

if __name__ == "__main__":
    main()
