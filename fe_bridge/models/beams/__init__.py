"""The sandwich model applied to a case or to any solution. The mechanics is in postproc.sandwich."""
