"""The parts of a result, as they are stored."""
