"""Where samples come from and go: recordings and the synthesiser."""
