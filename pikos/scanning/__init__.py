"""`pikos scan`: watches a build, and works out what it made from which sources."""
