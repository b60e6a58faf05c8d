"""The sandwich model applied to a case or to a user's results. The mechanics is in postproc.sandwich."""
