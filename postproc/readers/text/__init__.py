"""Opening and decoding users' files, and the numbers and tables in them."""
