"""Relations on what memory holds: where strings end, and how far arrays are filled."""
