"""Live sources of samples. Their libraries are optional, and are imported on first use."""
