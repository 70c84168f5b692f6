"""Messages as data and as bytes, and when to send them."""
