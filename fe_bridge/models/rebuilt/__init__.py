"""From a model of any mesh to the sections of its joints, and the forces that each of them carries."""
