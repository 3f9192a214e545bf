"""The ``skmse`` command."""
