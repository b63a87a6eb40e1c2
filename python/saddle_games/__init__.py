"""The referee's side of the package `saddle`, which exports all that is public here."""
