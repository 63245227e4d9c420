"""Mode A/C reply processing by ATC-65 chapter 2, with one antenna."""
