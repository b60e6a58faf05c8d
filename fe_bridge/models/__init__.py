"""What a criterion is asked about: a meshed joint, a user's own model, or beams on springs."""
