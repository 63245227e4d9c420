"""Vector kernels in C, and the choice among their builds."""
