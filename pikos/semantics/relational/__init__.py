"""What instructions do to the relations of a numeric domain. The default domain runs none of it."""
