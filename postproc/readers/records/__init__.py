"""What the readers hand on: blocks of results, labels, element types and the imported model."""
