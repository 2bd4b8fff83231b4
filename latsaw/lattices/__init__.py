"""What a lattice is, and what the core derives from one."""
