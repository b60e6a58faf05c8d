"""From a solved model to an answer. Nothing here meshes or solves a joint."""

__all__: list[str] = []
