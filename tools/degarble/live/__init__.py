"""A running receiver: from a radio or a feed to replies, feeds and the picture."""
