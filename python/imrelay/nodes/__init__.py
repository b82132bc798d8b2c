"""The GNU Radio blocks as users make them, and the flowgraphs that run them."""
