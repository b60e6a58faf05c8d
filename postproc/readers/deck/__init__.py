"""CalculiX and Abaqus input decks."""
