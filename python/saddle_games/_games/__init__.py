"""`saddle.Game`, and the conversion of the user's arrays, tables and game objects to numbers."""
