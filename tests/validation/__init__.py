"""The long statistical checks of `make validate`."""
