"""`python -m evrp_heri` is the same as `evrp-heri`."""

from evrp_heri.cli import main

if __name__ == "__main__":
    main(prog_name="evrp-heri")
