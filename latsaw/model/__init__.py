"""What is counted, and how its counts scale."""
