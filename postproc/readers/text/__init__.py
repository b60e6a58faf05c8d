"""Opening and decoding users' files, and the numbers and tables in them."""

from postproc.readers.text.files import read_bytes, read_text

__all__ = ["read_bytes", "read_text"]
